#include "formats/report_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace hartwave {
namespace {

/// Waveforms get what the rest leaves of this, within the two limits below.
constexpr std::int64_t kReportBytes = 20'000'000;
constexpr std::int64_t kMinWaveformBytes = 1'000'000;
constexpr std::int64_t kMaxWaveformBytes = 10'000'000;

}  // namespace

ReportWriter::ReportWriter(PageSource source, std::function<void(std::string_view)> write)
    : write_(std::move(write)), waveforms_(kMaxWaveformBytes) {
  source.channels = source.format ? cutter_.emplace(*source.format, source.channels).channels() : std::vector<int>{};
  for (const int channel : source.channels) surveys_.emplace_back(*source.format, channel, *cutter_);
  write_record(start_record(source));
}

void ReportWriter::hear(const AudioBlock& block) {
  if (cutter_) cutter_->push(block.samples);
  for (LineSurvey& survey : surveys_) survey.push(block.samples);
}

void ReportWriter::add(const Event& event) {
  if (const auto* const frame = std::get_if<FrameEvent>(&event)) add_frame(*frame);
  if (const auto* const finding = std::get_if<Finding>(&event)) write_record(finding_record(++findings_, *finding));
}

void ReportWriter::add_frame(const FrameEvent& event) {
  const std::int64_t number = ++frames_;
  if (!cutter_) talkers_.count(event);
  if (number == kMaxFrames) full_at_ = event.origin.value_or(Origin{}).time;
  const bool is_ok = event.heard.integrity == link::Integrity::kOk;
  if (frames_written_ >= (is_ok ? kMaxFrames : kMaxFrames + kMaxFrames / 2)) return;
  ++frames_written_;
  write_record(frame_record(number, event));

  const WaveformChoice::Rank rank = waveforms_.rank(event);
  if (!cutter_ || !waveforms_.wants(rank)) return;
  cutter_->order(event,
                 [this, rank, number](const Clip& clip) { waveforms_.keep(rank, waveform_record(number, clip)); });
}

std::optional<std::string> ReportWriter::shortfall() const {
  if (frames_written_ == frames_) return std::nullopt;
  return fmt::format(
      "The page was full at {:.0f} s, and lacks {} later frames, so its charts end there. "
      "Choose frames with a filter, or split the recording.",
      to_seconds(full_at_), frames_ - frames_written_);
}

void ReportWriter::finish(const Ending& ending, std::vector<std::string> notes) {
  if (cutter_) cutter_->finish();
  for (const LineSurvey& survey : surveys_) {
    for (const std::string& record : survey.records()) write_record(record);
  }
  write_record(cutter_ ? talkers_record(ending.talkers, ending.devices)
                       : talkers_record(talkers_.list(), talkers_.devices()));
  const std::int64_t room = kReportBytes - static_cast<std::int64_t>(bytes_written_);
  waveforms_.shrink_to(std::clamp(room, kMinWaveformBytes, kMaxWaveformBytes));
  for (const auto& kept : waveforms_.records()) write_record(kept.second);
  if (const auto note = shortfall()) notes.push_back(*note);
  write_record(end_record(ending.audio_length, notes));
}

void ReportWriter::write_record(std::string_view record) {
  write_(record);
  write_("\n");
  bytes_written_ += record.size() + 1;
}

}  // namespace hartwave
