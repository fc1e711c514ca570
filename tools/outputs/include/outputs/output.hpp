#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "hartwave/analysis/analyser.hpp"
#include "hartwave/analysis/audio.hpp"

namespace hartwave {

/// What an output needs to know about a stream of events before the first one.
struct StreamInfo {
  std::string name;                    ///< For people: "Sound card".
  std::optional<AudioFormat> audio{};  ///< Nothing if the input gives only frames.
  AnalysisOptions analysis{};
  bool has_several_loops = false;
  Origin start{};  ///< With its date, if that is known so early.
};

/// One place where events go: the terminal, a journal, a broker, a packet capture, a recording or the live page.
/// A constructor does all that may wait or be refused, before the input is opened. Each call throws Failure.
class Output {
 public:
  Output() = default;
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;
  virtual ~Output() = default;

  /// The input is open. Files are made only now, so that an input that fails leaves earlier files where they were.
  virtual void begin(const StreamInfo& /*stream*/) {}
  /// Audio comes before the events in it.
  virtual void hear(const AudioBlock& /*block*/) {}
  virtual void add(const Event& /*event*/) {}
  /// hartwave has listened until now. It is called at least once a second, and reports errors from the background.
  virtual void advance(const Origin& /*now*/) {}
  /// Waits until all is written. Throws Failure if anything was lost.
  virtual void finish(const Ending& ending) = 0;
};

/// Passes everything on to each of its outputs, in the order in which they were attached.
class Outputs final : public Output {
 public:
  template <typename Kind>
  Kind& attach(std::unique_ptr<Kind> output) {
    return static_cast<Kind&>(*outputs_.emplace_back(std::move(output)));
  }
  [[nodiscard]] EventSink sink() {
    return [this](const Event& event) { add(event); };
  }

  void begin(const StreamInfo& stream) override;
  void hear(const AudioBlock& block) override;
  void add(const Event& event) override;
  void advance(const Origin& now) override;
  /// Finishes them all, even if one fails.
  void finish(const Ending& ending) override;

  /// The run loop of every command that gives a stream of events. The input's `step()` does a moment's work, in which
  /// it calls hear() and add(), and returns whether there is more. All events before its `now()` have been given.
  void run(auto& input) {
    while (input.step()) advance(input.now());
    finish(input.finish());
  }

 private:
  std::vector<std::unique_ptr<Output>> outputs_;
};

}  // namespace hartwave
