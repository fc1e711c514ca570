#pragma once

#include <cmath>

#include "dsp/polyphase.hpp"
#include "math/baseband.hpp"

namespace hartwave::dsp {

/// Brings audio at any rate to kMiddleRateHz, and keeps all below 3000 Hz.
class Downsampler {
 public:
  // Rows lie a quarter of a microsecond apart or less, so picking the nearest adds noise 60 dB down.
  explicit Downsampler(double sample_rate_hz)
      : filter_({.from_hz = sample_rate_hz,
                 .to_hz = kMiddleRateHz,
                 .pass_hz = 3000,
                 .stop_band_db = 60,
                 .phase_bits = static_cast<int>(std::ceil(std::log2(4e6 / sample_rate_hz)))}) {}

  /// How much of the audio's past it needs.
  [[nodiscard]] Index memory() const { return 2 * filter_.row_length(); }

  /// Appends all the pairs that the audio before `end` allows.
  void resample(const Tape& audio, Index end, RealBand& out) {
    const Index pairs = filter_.outputs_before(end) / 2;
    filter_.filter(audio.at(filter_.next_input()), out.even.extend(pairs), 0, 2);
    filter_.filter(audio.at(filter_.next_input()), out.odd.extend(pairs), 1, 2);
    filter_.advance(2 * pairs);
  }

 private:
  Polyphase filter_;
};

}  // namespace hartwave::dsp
