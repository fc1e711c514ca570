#pragma once

#include <string>
#include <vector>

#include "hartwave/analysis/analyser.hpp"
#include "hartwave/analysis/callbacks.hpp"
#include "logs/hex_log.hpp"

namespace hartwave {

/// The log in the file that an argument names. Nothing if it names none.
using HexFileReader = std::function<std::optional<HexLog>(const std::string& argument)>;

/// What HEX arguments stand for, in order: a log for each file, and one for each run of other arguments.
/// Throws Failure.
[[nodiscard]] std::vector<HexLog> typed_bursts(const std::vector<std::string>& arguments,
                                               const HexFileReader& read_file = {});

/// For the user: how many of a file's lines were skipped. Empty if none were.
[[nodiscard]] std::string skipped_lines_of(const HexLog& log);

// Each of these two reports how the logs were read and what was skipped, and throws Failure if nothing is left.

/// Something that the user is told of a log.
struct LogRemark {
  std::string text;
  bool is_flaw = false;  ///< A frame may have been lost.
};
struct FramesToExplain {
  std::vector<HexLog> logs;  ///< Those that hold frames.
  std::vector<LogRemark> remarks;

  /// Whether all have time stamps, of one kind.
  [[nodiscard]] bool has_stamps() const;
};
/// `start` is the user's date for the beginning.
[[nodiscard]] FramesToExplain bursts_to_explain(std::vector<HexLog> logs, std::optional<Date> start,
                                                const Callbacks& callbacks);
/// All the bursts, frames or not.
[[nodiscard]] std::vector<std::vector<dsp::Character>> bursts_to_send(const std::vector<HexLog>& logs,
                                                                      dsp::Framing framing, const Callbacks& callbacks);

struct ExplainSettings {
  AnalysisOptions analysis;     ///< Its start date supplies the day for stamps with no date.
  Zone zone;                    ///< For stamps with no time zone.
  bool finds_episodes = false;  ///< Needs time stamps, as a time range does.
};

/// Gives the events of the bursts' frames. What it returns is valid while the catalog lives. Throws Failure.
Ending explain(const FramesToExplain& frames, const stack::Catalog& catalog, const ExplainSettings& settings,
               const EventSink& sink);

}  // namespace hartwave
