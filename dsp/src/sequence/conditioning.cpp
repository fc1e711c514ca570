#include "sequence/conditioning.hpp"

#include <algorithm>
#include <numeric>

#include "dsp/quantile.hpp"
#include "front_end/band_pass.hpp"

namespace hartwave::dsp {
namespace {

constexpr Index kLevelReachBits = 10;
constexpr float kMinLevel = 1e-9F;

constexpr Index kPieceSamples = 11 * kSamplesPerBit;
constexpr Index kPeakReachPieces = 4;
/// Carrier and noise together seldom get to this many times their usual peak power.
constexpr float kClickPower = 3;
/// What is loud for longer than this is a change of gain.
constexpr Index kClickReachBits = 5;
constexpr int kClickTimings = 8;
/// What is left of a click, or of a louder burst's edge, must not outweigh several bits.
constexpr float kMaxSize = 2;

// The median of each value and those within `reach`. It steps where the gain steps, and ignores clicks.
std::vector<float> running_median(const std::vector<float>& values, Index reach) {
  std::vector<float> medians;
  std::vector<float> sorted;
  for (Index i = -reach; i < std::ssize(values); ++i) {
    if (const Index entering = i + reach; entering < std::ssize(values)) {
      sorted.insert(std::lower_bound(sorted.begin(), sorted.end(), values[entering]), values[entering]);
    }
    if (const Index leaving = i - reach - 1; leaving >= 0) {
      sorted.erase(std::lower_bound(sorted.begin(), sorted.end(), values[leaving]));
    }
    if (i >= 0) medians.push_back(sorted[sorted.size() / 2]);
  }
  return medians;
}

// The usual size around each bit.
std::vector<float> local_levels(std::span<const Complex> samples, Index reach_bits) {
  std::vector<float> powers((samples.size() + kSamplesPerBit - 1) / kSamplesPerBit);
  for (std::size_t i = 0; i < samples.size(); ++i) powers[i / kSamplesPerBit] += std::norm(samples[i]);
  std::vector<float> levels = running_median(powers, reach_bits);
  for (float& level : levels) level = std::max(std::sqrt(level / kSamplesPerBit), kMinLevel);
  return levels;
}

// By what factor the level around each bit may differ from the usual one. Noise makes a level uncertain, and noise
// alone must not be brought up to a carrier's size. So it is 1.45 in noise, and near 1 in a clean carrier.
std::vector<float> local_tolerances(std::span<const Complex> samples) {
  std::vector<float> sums(samples.size() / kSamplesPerBit + 2);
  for (std::size_t i = 0; i + 2 < samples.size(); ++i) {
    sums[i / kSamplesPerBit + 1] += roughness_of(std::norm(samples[i]), std::norm(samples[i + 2])) / kSamplesPerBit;
  }
  std::partial_sum(sums.begin(), sums.end(), sums.begin());
  std::vector<float> tolerances;
  for (Index bit = 0; bit + 1 < std::ssize(sums); ++bit) {
    const Index first = std::max<Index>(bit - kLevelReachBits, 0);
    const Index end = std::min<Index>(bit + kLevelReachBits + 1, std::ssize(sums) - 1);
    tolerances.push_back(1 + std::min(0.45F, 1.2F * (sums[end] - sums[first]) / static_cast<float>(end - first)));
  }
  return tolerances;
}

// The usual peak power of a character's length, which always holds both tones, around each such piece.
std::vector<float> local_peak_powers(std::span<const Complex> samples) {
  std::vector<float> peaks(samples.size() / kPieceSamples + 1);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    peaks[i / kPieceSamples] = std::max(peaks[i / kPieceSamples], std::norm(samples[i]));
  }
  return running_median(peaks, kPeakReachPieces);
}

// Subtracts the click that fits best, of those within a sample of the peak.
void remove_click(std::span<Complex> samples, Index peak) {
  static const std::vector<Complex> response = band_impulse_response(kClickTimings);
  const Index first = std::max<Index>(peak - kBandReach + 1, 0);
  const Index end = std::min<Index>(peak + kBandReach, std::ssize(samples));
  const auto shape = [&](Index sample, int timing) {
    return response[(sample - peak + kBandReach) * kClickTimings - timing];
  };
  int best_timing = 0;
  Complex best_size;
  float best_energy = 0;
  for (int timing = -kClickTimings; timing <= kClickTimings; ++timing) {
    Complex match;
    float shape_energy = 0;
    for (Index i = first; i < end; ++i) {
      match += samples[i] * std::conj(shape(i, timing));
      shape_energy += std::norm(shape(i, timing));
    }
    if (const float energy = std::norm(match) / shape_energy; energy > best_energy) {
      best_energy = energy;
      best_timing = timing;
      best_size = match / shape_energy;
    }
  }
  for (Index i = first; i < end; ++i) samples[i] -= best_size * shape(i, best_timing);
}

}  // namespace

std::vector<Index> remove_clicks(std::span<Complex> samples) {
  const std::vector<float> usual = local_peak_powers(samples);
  const std::vector<float> near = local_levels(samples, kClickReachBits);
  const auto stands_out = [&](Index i) {
    return std::norm(samples[i]) > kClickPower * usual[i / kPieceSamples] &&
           magnitude(samples[i]) > 2 * near[i / kSamplesPerBit];
  };
  // A click's ringing has peaks of its own, so the largest goes first.
  std::vector<Index> peaks;
  for (Index i = 0; i < std::ssize(samples); ++i) {
    if (stands_out(i)) peaks.push_back(i);
  }
  std::stable_sort(peaks.begin(), peaks.end(),
                   [&](Index a, Index b) { return std::norm(samples[a]) > std::norm(samples[b]); });
  peaks.resize(std::min(peaks.size(), samples.size() / kSamplesPerBit));
  std::vector<Index> removed;
  for (const Index peak : peaks) {
    if (!stands_out(peak)) continue;
    remove_click(samples, peak);
    removed.push_back(peak);
  }
  std::sort(removed.begin(), removed.end());
  return removed;
}

double ebn0_of_envelope(std::span<const Complex> samples) {
  // Weighted by power, so that pauses count for little.
  double differences = 1e-30;
  double sums = 0;
  for (std::size_t i = 2; i < samples.size(); ++i) {
    differences += std::abs(std::norm(samples[i]) - std::norm(samples[i - 2]));
    sums += std::norm(samples[i]) + std::norm(samples[i - 2]);
  }
  // For a carrier well above the noise, the roughness is the root of 2 / pi times noise over carrier.
  return 2 / std::numbers::pi * band_width_in_bauds() * std::pow(sums / differences, 2);
}

std::vector<Complex> levelled(std::vector<Complex> samples) {
  const std::vector<float> levels = local_levels(samples, kLevelReachBits);
  const std::vector<float> tolerances = local_tolerances(samples);
  const float usual = quantile(levels, 2.0 / 3);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const float local = levels[i / kSamplesPerBit];
    const float tolerance = tolerances[i / kSamplesPerBit];
    samples[i] /= std::clamp(usual, local / tolerance, local * tolerance);
    if (const float size = magnitude(samples[i]); size > kMaxSize) samples[i] *= kMaxSize / size;
  }
  return samples;
}

}  // namespace hartwave::dsp
