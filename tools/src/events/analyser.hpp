#pragma once

#include <memory>

#include "audio/audio.hpp"
#include "events/analysis_options.hpp"

namespace hartwave::tools {

/// Turns audio into events. Each channel is a loop of its own, and the events of all come in order of time.
/// Any split of the same samples into blocks gives the same events.
class Analyser {
 public:
  Analyser(AudioFormat format, const AnalysisOptions& options, const stack::Catalog& catalog, EventSink sink);
  Analyser(const Analyser&) = delete;
  Analyser& operator=(const Analyser&) = delete;
  ~Analyser();

  [[nodiscard]] std::size_t loop_count() const;
  /// Someone is waiting, so a lack of signal is named after some seconds and not only at the end.
  void go_live();

  void push(const AudioBlock& block);
  /// Gives the events that were still held back. What it returns is valid while the analyser lives.
  [[nodiscard]] Ending finish();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace hartwave::tools
