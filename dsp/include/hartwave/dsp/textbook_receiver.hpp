#pragma once

#include <functional>
#include <memory>
#include <span>

#include "hartwave/dsp/receiver.hpp"

namespace hartwave::dsp {

/// The noncoherent FSK receiver of the textbooks, on liquid-dsp. It allocates nothing once it is made.
class TextbookReceiver {
 public:
  /// The rate must be one that Receiver takes. `on_stages`, if any, is called 9600 times a second.
  explicit TextbookReceiver(double sample_rate_hz, Framing framing = {}, StageSink on_stages = {});
  TextbookReceiver(TextbookReceiver&&) noexcept;
  TextbookReceiver& operator=(TextbookReceiver&&) noexcept;
  ~TextbookReceiver();

  /// Full scale is ±1. To flush the filters at the end, push kDelay of silence.
  void push(std::span<const float> samples, CharacterSink& sink);
  /// Everything before this time has been heard. It trails the input by less than kDelay.
  [[nodiscard]] Time now() const;

  static constexpr Duration kDelay = 5 * kBitTime;

 private:
  class Chain;
  std::unique_ptr<Chain> chain_;
};

}  // namespace hartwave::dsp
