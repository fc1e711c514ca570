#include "conditioning.hpp"

#include <algorithm>
#include <array>

#include "front_end.hpp"

namespace hartwave::dsp {
namespace {

constexpr Index kLevelReachBits = 10;
constexpr float kLeastLevel = 1e-9F;
/// Smaller changes of level are the two tones' own gains, or noise, and are left alone.
constexpr float kLevelTolerance = 1.45F;

/// Carrier and noise together seldom get to this many times their usual size.
constexpr float kClickSize = 2.6F;
constexpr int kClickTimings = 8;

// The usual size around each bit. A median steps where the gain steps, and takes no notice of clicks.
std::vector<float> local_levels(std::span<const Complex> samples) {
  std::vector<float> powers((samples.size() + kSamplesPerBit - 1) / kSamplesPerBit);
  for (std::size_t i = 0; i < samples.size(); ++i) powers[i / kSamplesPerBit] += std::norm(samples[i]);
  std::vector<float> levels;
  std::vector<float> sorted;
  const Index bits = std::ssize(powers);
  for (Index bit = -kLevelReachBits; bit < bits; ++bit) {
    if (const Index entering = bit + kLevelReachBits; entering < bits) {
      sorted.insert(std::lower_bound(sorted.begin(), sorted.end(), powers[entering]), powers[entering]);
    }
    if (const Index leaving = bit - kLevelReachBits - 1; leaving >= 0) {
      sorted.erase(std::lower_bound(sorted.begin(), sorted.end(), powers[leaving]));
    }
    if (bit >= 0) levels.push_back(std::max(std::sqrt(sorted[sorted.size() / 2] / kSamplesPerBit), kLeastLevel));
  }
  return levels;
}

// Subtracts the click that fits best, of those within a sample of the peak.
void remove_click(std::span<Complex> samples, Index peak) {
  static const std::vector<Complex> response = band_impulse_response(kClickTimings);
  const Index first = std::max<Index>(peak - kBandReach + 1, 0);
  const Index end = std::min(peak + kBandReach, std::ssize(samples));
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

void remove_clicks(std::span<Complex> samples) {
  const std::vector<float> levels = local_levels(samples);
  const auto stands_out = [&](Index i) { return magnitude(samples[i]) > kClickSize * levels[i / kSamplesPerBit]; };
  // A click's ringing has peaks of its own, so the largest goes first.
  std::vector<Index> peaks;
  for (Index i = 0; i < std::ssize(samples); ++i) {
    if (stands_out(i)) peaks.push_back(i);
  }
  std::stable_sort(peaks.begin(), peaks.end(),
                   [&](Index a, Index b) { return std::norm(samples[a]) > std::norm(samples[b]); });
  peaks.resize(std::min(peaks.size(), levels.size()));
  for (const Index peak : peaks) {
    if (stands_out(peak)) remove_click(samples, peak);
  }
}

void level_out(std::span<Complex> samples) {
  const std::vector<float> levels = local_levels(samples);
  std::vector<float> ranked = levels;
  const auto usual = ranked.begin() + std::ssize(ranked) * 2 / 3;
  std::nth_element(ranked.begin(), usual, ranked.end());
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const float local = levels[i / kSamplesPerBit];
    samples[i] /= std::clamp(*usual, local / kLevelTolerance, local * kLevelTolerance);
    // What is left of a click, or of a louder neighbour's edge, must not outvote several bits.
    if (const float size = magnitude(samples[i]); size > 2) samples[i] *= 2 / size;
  }
}

}  // namespace hartwave::dsp
