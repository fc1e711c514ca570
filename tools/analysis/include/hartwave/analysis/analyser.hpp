#pragma once

#include <memory>

#include "hartwave/analysis/audio.hpp"
#include "hartwave/analysis/event.hpp"

namespace hartwave {

/// Chooses frames. One must meet every list that is not empty, by any one of its entries.
struct FrameFilter {
  std::vector<std::string> devices;  ///< Each a polling address, a long address, a tag or a profile's name.
  std::vector<std::uint16_t> commands;
  std::vector<link::FrameKind> kinds;
  std::vector<link::Integrity> integrities;
};

struct AnalysisOptions {
  std::vector<int> channels;           ///< Those to decode, counting from 1. None means all.
  std::optional<double> full_scale_v;  ///< In place of AudioFormat::full_scale_v.
  FrameFilter filter;                  ///< Findings and talkers still rest on every frame.
};

/// Turns audio into events. Each channel is a loop of its own, and the events of all come in order of time.
/// Any split of the same samples into blocks gives the same events.
class Analyser {
 public:
  /// Throws std::invalid_argument for a sample rate that the receiver does not take.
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

}  // namespace hartwave
