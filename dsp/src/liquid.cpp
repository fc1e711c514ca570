#include "liquid.hpp"

#include <liquid/liquid.h>

#include <algorithm>
#include <numeric>

namespace hartwave::dsp {

std::vector<float> low_pass_taps(int count, double cutoff, double stop_band_db) {
  std::vector<float> taps(static_cast<std::size_t>(count));
  liquid_firdes_kaiser(count, static_cast<float>(cutoff), static_cast<float>(stop_band_db), 0, taps.data());
  const double sum = std::accumulate(taps.begin(), taps.end(), 0.0);
  for (float& tap : taps) tap = static_cast<float>(tap / sum);
  return taps;
}

Fft::Fft(std::size_t size) : in_(size), out_(size) {
  plan_ = fft_create_plan(static_cast<unsigned>(size), in_.data(), out_.data(), LIQUID_FFT_FORWARD, 0);
}

Fft::~Fft() { fft_destroy_plan(plan_); }

std::span<const std::complex<float>> Fft::transform(std::span<const std::complex<float>> samples) {
  std::fill(std::copy(samples.begin(), samples.end(), in_.begin()), in_.end(), 0);
  fft_execute(plan_);
  return out_;
}

}  // namespace hartwave::dsp
