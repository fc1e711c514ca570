#include "sequence/swap_evidence.hpp"

#include <algorithm>

#include "dsp/quantile.hpp"
#include "math/fir.hpp"

namespace hartwave::dsp {
namespace {

/// Impulsive noise is judged over so many samples either side. Steady noise seldom gets to this many times its
/// mean there, and what is beyond that counts more, since the reading has explained a part of it away.
constexpr Index kNoiseReach = 3 * kSamplesPerBit;
constexpr float kChanceExcess = 2;
constexpr float kLocalWeight = 2;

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

std::vector<float> swap_noises(std::span<const Complex> samples, std::span<const Complex> wave) {
  std::vector<Complex> misfit(samples.size());
  for (std::size_t i = 0; i < samples.size(); ++i) misfit[i] = wave[i] == Complex{} ? 0 : samples[i] - wave[i];
  const float scale = 1 / (kSamplesPerBit * kSamplesPerBit * swap_energy());
  std::vector<float> powers;
  std::vector<double> sums{0};
  for (const Complex match : convolve(misfit, difference())) {
    if (std::norm(match) > 0) powers.push_back(scale * std::norm(match));
    sums.push_back(sums.back() + scale * std::norm(match));
  }
  std::vector<float> noises(samples.size());
  if (powers.empty()) return noises;

  // For noise the median is ln 2 times the mean, and it ignores clicks.
  const float usual = quantile(std::move(powers)) / std::numbers::ln2_v<float>;
  for (Index i = 0; i < std::ssize(noises); ++i) {
    const double sum =
        sums[std::min<Index>(i + kNoiseReach + 1, std::ssize(noises))] - sums[std::max<Index>(i - kNoiseReach, 0)];
    noises[i] =
        std::max(usual, kLocalWeight * (static_cast<float>(sum / (2 * kNoiseReach + 1)) - kChanceExcess * usual));
  }
  return noises;
}

}  // namespace hartwave::dsp
