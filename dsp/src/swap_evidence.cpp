#include "swap_evidence.hpp"

#include <algorithm>

#include "fir.hpp"

namespace hartwave::dsp {
namespace {

// From the first bit's start to the second's end. At both it is 0.
const std::vector<Complex>& difference() {
  static const std::vector<Complex> samples = [] {
    std::vector<Complex> all;
    for (int i = 0; i <= 2 * kSamplesPerBit; ++i) {
      const double bits = static_cast<double>(i) / kSamplesPerBit;
      const auto after = [&](double spaces) {
        return phasor((bits * kMarkHz + spaces * (kSpaceHz - kMarkHz)) / kBaud);
      };
      all.push_back(after(std::min(bits, 1.0)) - after(std::max(bits - 1, 0.0)));
    }
    return all;
  }();
  return samples;
}

}  // namespace

float swap_energy() { return dot(difference(), difference()).real() / kSamplesPerBit; }

float swap_share_after(std::span<const Complex> taps) {
  if (taps.empty()) return 1;
  return std::clamp(dot(difference(), convolve(difference(), taps)).real() / kSamplesPerBit / swap_energy(), 0.01F,
                    1.0F);
}

float swap_noise(std::span<const Complex> samples, std::span<const Complex> wave) {
  std::vector<Complex> misfit;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    if (wave[i] != Complex{}) misfit.push_back(samples[i] - wave[i]);
  }
  std::vector<float> powers;
  for (const Complex match : convolve(misfit, difference())) powers.push_back(std::norm(match / float{kSamplesPerBit}));
  if (powers.empty()) return 0;
  // Clicks are weighed on their own, so this goes by the median, which for noise is ln 2 times the mean.
  const auto middle = powers.begin() + std::ssize(powers) / 2;
  std::ranges::nth_element(powers, middle);
  return *middle / std::numbers::ln2_v<float> / swap_energy();
}

}  // namespace hartwave::dsp
