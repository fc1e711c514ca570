#include "dsp/low_pass.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

namespace hartwave::dsp {
namespace {

/// The modified Bessel function I0, by its power series. libc++ lacks std::cyl_bessel_i.
double bessel_i0(double x) {
  double sum = 1;
  for (double k = 1, term = 1; term > 1e-12 * sum; ++k) sum += term *= x * x / (4 * k * k);
  return sum;
}

}  // namespace

std::vector<float> low_pass_taps(int count, double cutoff, double stop_band_db) {
  const double beta = 0.1102 * (stop_band_db - 8.7);  // Kaiser's formula for a stop band of more than 50 dB.
  const double middle = (count - 1) / 2.0;
  std::vector<float> taps;
  for (int k = 0; k < count; ++k) {
    const double angle = 2 * std::numbers::pi * cutoff * (k - middle);
    const double window = bessel_i0(beta * std::sqrt(1 - std::pow(k / middle - 1, 2)));
    taps.push_back(static_cast<float>(angle == 0 ? window : window * std::sin(angle) / angle));
  }
  const double sum = std::accumulate(taps.begin(), taps.end(), 0.0);
  for (float& tap : taps) tap = static_cast<float>(tap / sum);
  return taps;
}

}  // namespace hartwave::dsp
