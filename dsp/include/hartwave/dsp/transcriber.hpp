#pragma once

#include <functional>
#include <memory>
#include <span>

#include "hartwave/dsp/receiver.hpp"

namespace hartwave::dsp {

/// A plain Bell 202 receiver that knows no frames: it gives the final reading of every burst, however long.
/// Characters come when their burst ends, and at least once a second.
class Transcriber {
 public:
  using Sink = std::function<void(const Character&)>;

  /// Throws std::invalid_argument for a rate or a framing out of range.
  Transcriber(double sample_rate_hz, Framing framing, Sink sink, ReceiverKind kind = ReceiverKind::kFull);
  Transcriber(Transcriber&&) noexcept;
  Transcriber& operator=(Transcriber&&) noexcept;
  ~Transcriber();

  void push(std::span<const float> samples);
  void finish();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace hartwave::dsp
