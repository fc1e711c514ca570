#include "math/fft.hpp"

#include <liquid/liquid.h>

#include <algorithm>

#include "math/baseband.hpp"

namespace hartwave::dsp {

Fft::Fft(std::size_t size) : in_(size), out_(size), plan_(nullptr, fft_destroy_plan) {}

// The plan is made on first use, since many receivers never need theirs.
void Fft::execute(std::size_t size) {
  if (std::exchange(planned_size_, size) != size)
    plan_.reset(fft_create_plan(size, in_.data(), out_.data(), LIQUID_FFT_FORWARD, 0));
  fft_execute(plan_.get());
}

std::span<const Complex> Fft::transform(std::span<const Complex> samples) {
  const std::size_t count = std::min(samples.size(), in_.size());
  std::fill(std::copy_n(samples.begin(), count, in_.begin()), in_.end(), Complex{});
  execute(in_.size());
  return out_;
}

// liquid-dsp has no real FFT. So the even samples are the real parts of half as many, and the odd ones the imaginary.
std::span<const Complex> Fft::transform_real(std::span<const float> samples) {
  const std::size_t half = in_.size() / 2;
  const auto sample = [&](std::size_t at) { return at < samples.size() ? samples[at] : 0; };
  for (std::size_t k = 0; k < half; ++k) in_[k] = {sample(2 * k), sample(2 * k + 1)};
  execute(half);
  while (twiddles_.size() < half)
    twiddles_.push_back(phasor(-0.25 - static_cast<double>(twiddles_.size()) / static_cast<double>(in_.size())));
  for (std::size_t k = 0; k < half; ++k) {
    const Complex mirrored = std::conj(out_[k == 0 ? 0 : half - k]);
    in_[k] = (out_[k] + mirrored + twiddles_[k] * (out_[k] - mirrored)) / 2.0F;
  }
  return std::span{in_}.first(half);
}

}  // namespace hartwave::dsp
