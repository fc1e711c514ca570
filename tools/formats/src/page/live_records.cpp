#include "formats/live_records.hpp"

#include <utility>

#include "analysis/stretch_filter.hpp"

namespace hartwave {
namespace {

constexpr std::chrono::seconds kClockPeriod{1};

}  // namespace

LiveRecords::LiveRecords(const std::string& name, std::optional<AudioFormat> format, const AnalysisOptions& options,
                         const std::string& run, Sink sink)
    : sink_(std::move(sink)) {
  if (format && options.full_scale_v) format->full_scale_v = options.full_scale_v;
  if (format) talkers_ = Talkers{Scale{format->full_scale_v}};
  const std::vector<int> channels = format ? cutter_.emplace(*format, options.channels).channels() : std::vector<int>{};
  give(kSource, start_record({name, format, channels, options.filter, run}));
}

void LiveRecords::hear(const AudioBlock& block) {
  if (!cutter_) return;
  cutter_->push(block.samples);
  for (; next_probe_ + kProbeLength <= cutter_->now(); next_probe_ += kProbeLength) {
    for (const int channel : cutter_->channels()) {
      cutter_->order(channel, {next_probe_, next_probe_ + kProbeLength},
                     [this, channel](const Clip& clip) { give(kProbe, probe_record(channel, clip)); });
    }
  }
}

void LiveRecords::add(const Event& event) {
  if (std::holds_alternative<Finding>(event)) give(kFinding, event_record(++findings_, event));
  if (const auto* const frame = std::get_if<FrameEvent>(&event)) add_frame(*frame);
  if (const auto* const episode = std::get_if<Episode>(&event)) {
    count_episode(*episode, {Time{}, Time::max()}, ending_);
    sum_up();
    sink_(kEpisode, event_record(++episodes_, event), episode);
  }
}

void LiveRecords::advance(const Origin& now) {
  if (now.time < next_clock_ || !now.utc) return;
  next_clock_ = now.time + kClockPeriod;
  give(kClock, clock_record(now.time, *now.utc));
  ending_.audio_length = now.time.time_since_epoch();
  sum_up();
}

void LiveRecords::finish(const std::optional<Ending>& ending) {
  if (ending) give(kTalkers, talkers_record(*ending));
  if (cutter_) cutter_->finish();
  give(kFinding, end_record(ending.value_or(ending_), {}));
}

void LiveRecords::sum_up() {
  ending_.talkers = talkers_.list();
  ending_.devices = talkers_.devices();
  give(kTalkers, talkers_record(ending_));
}

void LiveRecords::add_frame(const FrameEvent& event) {
  give(kFrame, event_record(++frames_, event));
  talkers_.count(event);
  sum_up();
  if (!cutter_) return;
  const Kind kind = event.heard.integrity == link::Integrity::kOk ? kWaveform : kDoubtfulWaveform;
  cutter_->order(event,
                 [this, kind, number = frames_](const Clip& clip) { give(kind, waveform_record(number, clip)); });
}

}  // namespace hartwave
