#pragma once

#include <vector>

#include "math/baseband.hpp"

namespace hartwave::dsp {

/// The band that is kept. Its lower edge is as near to the mark tone as it can be, because hum lies below.
constexpr double kBandCentreHz = 1750;
constexpr double kBandHalfWidthHz = 1150;
/// The band-pass filter rings for this many baseband samples either side of an impulse.
constexpr int kBandReach = 10;

/// The band-pass filter's impulse response, at `per_sample` points a baseband sample. A tone's gain is 1.
[[nodiscard]] std::vector<Complex> band_impulse_response(int per_sample);
/// White noise of density N0 leaves the filter with the power of a carrier for which Eb = N0 * this.
[[nodiscard]] double band_width_in_bauds();

/// Keeps the band around the two tones, as complex samples at half the rate. It is centred on its output, so baseband
/// sample n stands for the time n / 4800 s, with no delay to remove.
class BandPass {
 public:
  BandPass();

  /// How many samples the input allows, up to the end of the baseband's slice. They need kBandReach more pairs.
  [[nodiscard]] static Index samples_ready(const RealBand& in, const Baseband& out);
  void filter(const RealBand& in, Index count, Baseband& out) const;

 private:
  std::vector<Complex> taps_;
};

}  // namespace hartwave::dsp
