#pragma once

#include <array>

#include "math/baseband.hpp"
#include "math/fft.hpp"

namespace hartwave::dsp {

/// One column of the baseband's spectrogram: 20 ms through a Hann window, short enough to fit into a pause.
class ShortSpectrum {
 public:
  static constexpr std::size_t kLength = 96;
  static constexpr std::size_t kBins = 128;
  static constexpr double kBinHz = kBasebandRateHz / kBins;
  /// A tone's power shows in its own bin. The powers of all bins add up to this many times the samples' power.
  static constexpr float kOverlap = 1.5F * kBins / kLength;
  using Powers = std::array<float, kBins>;

  ShortSpectrum() {
    Oscillator turn(kBasebandRateHz / kLength);
    for (float& weight : window_) weight = (1 - turn.next().real()) / kLength;
  }

  /// Of the first kLength samples.
  [[nodiscard]] Powers powers_of(std::span<const Complex> samples) {
    std::array<Complex, kLength> windowed;
    for (std::size_t i = 0; i < kLength; ++i) windowed[i] = window_[i] * samples[i];
    const std::span<const Complex> bins = fft_.transform(windowed);
    Powers powers;
    for (std::size_t bin = 0; bin < kBins; ++bin) powers[bin] = std::norm(bins[bin]);
    return powers;
  }

 private:
  std::array<float, kLength> window_{};
  Fft fft_{kBins};
};

}  // namespace hartwave::dsp
