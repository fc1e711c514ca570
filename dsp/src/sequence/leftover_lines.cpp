#include "sequence/leftover_lines.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "dsp/quantile.hpp"
#include "math/fft.hpp"

namespace hartwave::dsp {
namespace {

/// A line is this many times the median of the bins around it.
constexpr float kMinLineProminence = 6;
constexpr std::size_t kGroups = 16;
/// In white noise the bins that look like lines hold less than this share of the power.
constexpr float kMinShare = 0.1F;

}  // namespace

bool remove_leftover_lines(std::span<Complex> samples, std::span<const Complex> wave) {
  std::vector<Complex> bins(samples.size());
  for (std::size_t i = 0; i < bins.size(); ++i) bins[i] = wave[i] == Complex{} ? 0 : samples[i] - wave[i];
  const std::size_t size = std::bit_ceil(std::max(samples.size(), kGroups));
  Fft fft{size};
  const std::span<const Complex> spectrum = fft.transform(bins);
  bins.assign(spectrum.begin(), spectrum.end());

  float power = 0;
  float line_power = 0;
  std::vector<float> powers(size / kGroups);
  for (std::size_t first = 0; first < size; first += powers.size()) {
    const std::span group = std::span{bins}.subspan(first, powers.size());
    std::ranges::transform(group, powers.begin(), [](Complex bin) { return std::norm(bin); });
    power = std::accumulate(powers.begin(), powers.end(), power);
    const float median = quantile(std::span{powers});
    for (Complex& bin : group) {
      const float gain = std::max(1 - kMinLineProminence * median / (std::norm(bin) + 1e-30F), 0.0F);
      line_power += gain * std::norm(bin);
      bin = std::conj(bin) * (gain / static_cast<float>(size));  // So that a forward transform turns it back.
    }
  }
  if (line_power <= kMinShare * power) return false;
  const std::span<const Complex> lines = fft.transform(bins);
  for (std::size_t i = 0; i < samples.size(); ++i) samples[i] -= std::conj(lines[i]);
  return true;
}

}  // namespace hartwave::dsp
