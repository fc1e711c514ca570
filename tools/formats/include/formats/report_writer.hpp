#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "analysis/talkers.hpp"
#include "formats/line_survey.hpp"
#include "formats/records.hpp"
#include "formats/waveform_choice.hpp"

namespace hartwave {

/// Writes a report's records, one to a line, as the recording is read. Its memory does not grow with the recording's
/// length.
class ReportWriter {
 public:
  /// A browser takes some seconds to open this many frames, which are seven hours of a busy loop. Past them only frames
  /// that are not `ok` are written, up to half as many again.
  static constexpr std::int64_t kMaxFrames = 100'000;

  /// No channel in `source` means all.
  ReportWriter(PageSource source, std::function<void(std::string_view)> write);
  ReportWriter(const ReportWriter&) = delete;
  ReportWriter& operator=(const ReportWriter&) = delete;

  /// Audio comes before the events in it.
  void hear(const AudioBlock& block);
  void add(const Event& event);
  /// `notes` say what the page lacks, and why.
  void finish(const Ending& ending, std::vector<std::string> notes);

  /// Says how many frames were too many, if any were.
  [[nodiscard]] std::optional<std::string> shortfall() const;

 private:
  void add_frame(const FrameEvent& event);
  void write_record(std::string_view record);

  std::function<void(std::string_view)> write_;
  std::optional<ClipCutter> cutter_;
  std::list<LineSurvey> surveys_;
  WaveformChoice waveforms_;
  Talkers talkers_;  ///< Only for a packet capture.
  std::size_t bytes_written_ = 0;
  std::int64_t frames_ = 0;
  std::int64_t frames_written_ = 0;
  std::int64_t findings_ = 0;
  Time full_at_;
};

}  // namespace hartwave
