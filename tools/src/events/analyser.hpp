#pragma once

#include <map>
#include <vector>

#include "audio/audio.hpp"
#include "events/analysis_options.hpp"
#include "hartwave/link/listener.hpp"

namespace hartwave::tools {

/// Turns audio into events. Each channel is a loop of its own, and the events of all come in order of time.
/// Any split of the same samples into blocks gives the same events.
class Analyser {
 public:
  Analyser(AudioFormat format, const AnalysisOptions& options, const stack::Catalog& catalog, EventSink sink);
  Analyser(const Analyser&) = delete;
  Analyser& operator=(const Analyser&) = delete;

  [[nodiscard]] std::size_t loop_count() const { return loops_.size(); }

  void push(const AudioBlock& block);
  /// Gives the events that were still held back. What it returns is valid while the analyser lives.
  [[nodiscard]] Ending finish();

 private:
  struct Loop {
    int channel;
    link::Listener listener;
    stack::Interpreter interpreter;
  };

  void hold_frame(Loop& loop, const link::HeardFrame& heard);
  void hold_dropout(const Dropout& dropout);
  void release_before(Time time);

  AudioFormat format_;
  FrameFilter filter_;
  EventSink sink_;
  std::vector<Loop> loops_;
  std::multimap<Origin, Event> held_;  ///< Events that a frame still being heard might have to precede.
  std::vector<float> one_channel_;
  std::int64_t samples_seen_ = 0;
};

}  // namespace hartwave::tools
