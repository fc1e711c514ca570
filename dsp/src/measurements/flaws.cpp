#include "measurements/flaws.hpp"

#include <algorithm>
#include <numeric>

#include "dsp/quantile.hpp"

namespace hartwave::dsp {
namespace {

/// The click blanker leaves shorter holes, and longer ones are pauses.
constexpr Index kShortestHole = 6;
constexpr Index kLongestHole = 36 * kSamplesPerBit;
/// A peak of noise just before or after a burst is shorter, and the quiet between the two is no hole.
constexpr Index kShortestCarrier = 2 * kSamplesPerBit;
/// Below this, noise alone makes holes.
constexpr float kMinCarrierToNoise = 12;
constexpr float kLowDivisor = 4;     ///< A hole lasts while the power is 6 dB below the burst's median.
constexpr float kEmptyDivisor = 40;  ///< Half of it must be 16 dB below: a long cable weakens a space, but not so far.

/// Two characters. Two senders are on different tones for about half of it, and a click rings for a tenth.
constexpr Index kBeatWindow = 22 * kSamplesPerBit;
constexpr Index kMinRoughSamples = kBeatWindow / 4;
constexpr float kMinStepShare = 0.08F;  ///< A rough sample's step in size, squared, is this share of the power...
constexpr float kMinStepOverNoise = 7;  ///< ...and this many times the noise's, so that noise is not a beat.

std::vector<TimeSpan> find_holes(std::span<const Complex> burst, Index first, float noise_power) {
  std::vector<float> powers(burst.size() - 1);
  for (std::size_t i = 0; i < powers.size(); ++i) powers[i] = (std::norm(burst[i]) + std::norm(burst[i + 1])) / 2;
  const float usual = quantile(powers);
  if (usual < kMinCarrierToNoise * noise_power) return {};

  std::vector<TimeSpan> holes;
  const auto is_low = [&](float power) { return power < usual / kLowDivisor; };
  const auto find_carrier = [&](auto from, auto to) {
    return std::search_n(from, to, kShortestCarrier, false,
                         [&](float power, bool wanted) { return is_low(power) == wanted; });
  };
  const auto last = find_carrier(powers.rbegin(), powers.rend()).base();
  for (auto start = find_carrier(powers.begin(), last); start != last;) {
    start = std::find_if(start, last, is_low);
    const auto end = std::find_if_not(start, last, is_low);
    const Index length = end - start;
    const Index empty =
        std::count_if(start, end, [&](float power) { return power < usual / kEmptyDivisor + 2 * noise_power; });
    if (length >= kShortestHole && length <= kLongestHole && 2 * empty >= length) {
      holes.push_back({time_of(first + (start - powers.begin())), time_of(first + (end - powers.begin()))});
    }
    start = end;
  }
  return holes;
}

// Each sample's size, less the part that goes with the tone of the moment: a cable passes one better than the other.
std::vector<float> untilted_sizes(std::span<const Complex> burst) {
  std::vector<float> sizes(burst.size() - 2);
  std::vector<float> pitches(sizes.size());
  const Complex middle = phasor(-(kMarkHz + kSpaceHz) / kBasebandRateHz);
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    const Complex turn = burst[i + 2] * std::conj(burst[i]) * middle;
    sizes[i] = magnitude(burst[i + 1]);
    pitches[i] = turn.imag() / (magnitude(turn) + 1e-30F);
  }
  const float mean = std::accumulate(pitches.begin(), pitches.end(), 0.0F) / static_cast<float>(pitches.size());
  for (float& pitch : pitches) pitch -= mean;
  const float slope = std::inner_product(pitches.begin(), pitches.end(), sizes.begin(), 0.0F) /
                      std::inner_product(pitches.begin(), pitches.end(), pitches.begin(), 1e-6F);
  for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] -= slope * pitches[i];
  return sizes;
}

// A mark and a space together beat at 1000 Hz, so sizes half a bit apart differ most.
std::optional<TimeSpan> find_beat(std::span<const Complex> burst, Index first, float noise_power) {
  std::optional<TimeSpan> beat;
  for (Index start = 0; start + kBeatWindow <= std::ssize(burst); start += kBeatWindow / 4) {
    const std::vector<float> sizes = untilted_sizes(burst.subspan(start, kBeatWindow));
    const float power = std::inner_product(sizes.begin(), sizes.end(), sizes.begin(), 0.0F) / kBeatWindow;
    const float limit = std::max(kMinStepShare * power, kMinStepOverNoise * noise_power);
    Index rough = 0;
    for (std::size_t i = 2; i < sizes.size(); ++i) {
      // Beside a hole or a step in level, the tilt is fitted wrongly. So the plain sizes must differ as well.
      const float plain_step = magnitude(burst[start + i + 1]) - magnitude(burst[start + i - 1]);
      const float step = std::min(std::abs(sizes[i] - sizes[i - 2]), std::abs(plain_step));
      if (step * step > limit) ++rough;
    }
    if (rough < kMinRoughSamples) continue;
    beat = {beat ? beat->start : time_of(first + start), time_of(first + start + kBeatWindow)};
  }
  return beat;
}

// Noise swells and fades too. But preambles are nearly one tone, so each bit of them is much like the bit before.
bool has_preambles(std::span<const Complex> burst) {
  constexpr float kMinAutocorrelation = 0.55F;
  for (Index start = 0; start + kBeatWindow <= std::ssize(burst); start += kBeatWindow / 4) {
    Complex correlation = 0;
    float power = 0;
    for (Index i = start + kSamplesPerBit; i < start + kBeatWindow; ++i) {
      correlation += burst[i] * std::conj(burst[i - kSamplesPerBit]);
      power += std::norm(burst[i]);
    }
    if (magnitude(correlation) > kMinAutocorrelation * power) return true;
  }
  return false;
}

}  // namespace

Flaws find_flaws(std::span<const Complex> burst, Index first, float noise_power) {
  if (std::ssize(burst) < kBeatWindow) return {};
  return {find_holes(burst, first, noise_power),
          has_preambles(burst) ? find_beat(burst, first, noise_power) : std::nullopt};
}

}  // namespace hartwave::dsp
