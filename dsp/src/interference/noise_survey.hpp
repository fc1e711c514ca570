#pragma once

#include <deque>
#include <optional>

#include "hartwave/dsp/measurements.hpp"
#include "math/short_spectrum.hpp"

namespace hartwave::dsp {

/// What the pauses show of the noise's spectrum, and what to do about it.
struct NoiseShape {
  ShortSpectrum::Powers gains;  ///< A Wiener filter: 1 wherever the noise is no more than white.
  double noise_cut = 1;         ///< By what factor they lower the noise.
  double harm = 0;              ///< The power that they take out, against the bursts'.
  std::vector<NoiseBand> bands;
};

/// Sorts the last seconds of the spectrogram into pauses and bursts. It needs no carrier detector, which noise of this
/// kind blinds.
class NoiseSurvey {
 public:
  /// Takes in what it has not yet seen of a window that ends at this sample.
  void look_at(std::span<const Complex> window, Index end, ShortSpectrum& spectrum);
  /// Nothing if there has been no pause.
  [[nodiscard]] std::optional<NoiseShape> shape();
  /// What it has seen was something else than noise, and has been taken out since.
  void forget_before(Index sample);

 private:
  struct Column {
    Index first;
    ShortSpectrum::Powers powers;
    double power;  ///< The mean of the samples' powers, and of their squares.
    double square;
  };

  [[nodiscard]] std::vector<float> whitened_levels() const;

  std::deque<Column> columns_;
  Index next_ = 0;
  float burst_density_ = 0;  ///< A burst's usual power in a bin between the tones. 0 until there has been one.
};

}  // namespace hartwave::dsp
