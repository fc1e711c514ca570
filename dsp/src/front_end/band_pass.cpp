#include "front_end/band_pass.hpp"

#include <algorithm>
#include <numeric>

#include "dsp/low_pass.hpp"
#include "math/kernels.hpp"

namespace hartwave::dsp {
namespace {

constexpr double kStopBandDb = 60;

std::vector<Complex> band_pass_taps() {
  std::vector<Complex> taps = band_impulse_response(2);
  std::reverse(taps.begin(), taps.end());
  // The 4-20 mA value may be 30 times the signal, so the gain at DC is made exactly 0 with a little of a low-pass.
  const Complex at_dc = std::accumulate(taps.begin(), taps.end(), Complex{});
  const std::vector<float> smooth = low_pass_taps(static_cast<int>(taps.size()), 0.001, kStopBandDb);
  // A real sine is two phasors of half its size, and only one of them passes.
  for (std::size_t k = 0; k < taps.size(); ++k) taps[k] = 2.0F * (taps[k] - at_dc * smooth[k]);
  return {taps.begin() + 2 * kBandReach, taps.end()};
}

}  // namespace

std::vector<Complex> band_impulse_response(int per_sample) {
  const double rate_hz = per_sample * kBasebandRateHz;
  const int middle = kBandReach * per_sample;
  const std::vector<float> low_pass = low_pass_taps(2 * middle + 1, kBandHalfWidthHz / rate_hz, kStopBandDb);
  std::vector<Complex> response;
  for (int k = 0; k <= 2 * middle; ++k)
    response.push_back(low_pass[k] * phasor((k - middle) * kBandCentreHz / rate_hz));
  return response;
}

double band_width_in_bauds() {
  static const double width = [] {
    double sum = 0;
    for (const Complex tap : band_impulse_response(2)) sum += std::norm(tap);
    return sum * kMiddleRateHz / kBaud;
  }();
  return width;
}

BandPass::BandPass() : taps_(band_pass_taps()) {}

Index BandPass::samples_ready(const RealBand& in, const Baseband& out) {
  return std::max<Index>(std::min(in.end() - kBandReach - out.end(), kSlice - out.end() % kSlice), 0);
}

void BandPass::filter(const RealBand& in, Index count, Baseband& out) const {
  const Index first = out.end();
  kernels::filter_and_halve(in.even.at(first), in.odd.at(first), taps_, out.real.extend(count),
                            out.imag.extend(count).data());
}

}  // namespace hartwave::dsp
