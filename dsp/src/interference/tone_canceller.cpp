#include "interference/tone_canceller.hpp"

#include <algorithm>
#include <utility>

namespace hartwave::dsp {
namespace {

constexpr std::size_t kMaxTones = 64;
constexpr int kMaxNewTones = 6;
/// A find this near a known tone means that the tone has changed faster than it was followed.
constexpr double kSameSteadyToneHz = 3;

// How far a tone is expected to wander in a block: in amplitude, and in radians a block.
constexpr double kAmplitudeWander = 2e-3;
constexpr double kDriftWander = 1e-4;
constexpr double kTrendBlocks = 150;
constexpr double kTrendWeight = 30;
/// Neighbouring harmonics of the mains all see the same error. If each corrected all of it, they would overshoot.
constexpr double kMaxGain = 0.25;
/// The share of a burst's power that falls within a block's bandwidth, near its tones.
constexpr double kBlockShare = 0.2;

// A tone is forgotten when it has been under this share of the power for some seconds, pauses included.
constexpr float kMinTrackedProminence = 0.003F;
constexpr float kProminenceFade = 0.995F;

}  // namespace

void ToneCanceller::Tracker::update(float residual_power) {
  const Complex innovation = std::exchange(error, {}) / float{kToneBlock};
  const float power = std::norm(amplitude) + 1e-24F;
  // Whatever else is on the line blurs the measurement. So a burst all but stops the learning.
  const double innovation_variance = amplitude_variance / kMaxGain + kBlockShare * residual_power / power;
  const double amplitude_gain = amplitude_variance / innovation_variance;
  const double drift_gain = covariance / innovation_variance;
  const double drift_rad = drift_gain * (innovation * std::conj(amplitude)).imag() / power;

  const double turns = frequency_hz * kToneBlock / kBasebandRateHz + drift_rad / (4 * std::numbers::pi);
  amplitude = (amplitude + static_cast<float>(amplitude_gain) * innovation) * phasor(turns);
  frequency_hz += drift_rad / (2 * std::numbers::pi) * kBasebandRateHz / kToneBlock;
  oscillator = Oscillator{frequency_hz};

  drift_variance -= drift_gain * covariance;
  covariance *= 1 - amplitude_gain;
  amplitude_variance *= 1 - amplitude_gain;
  amplitude_variance += 2 * covariance + drift_variance + kAmplitudeWander * kAmplitudeWander;
  covariance += drift_variance;
  // Corrections that keep pointing one way show a tone on the move, which must be followed faster.
  trend_rad += (drift_rad - trend_rad) / kTrendBlocks;
  drift_variance += kDriftWander * kDriftWander + kTrendWeight * trend_rad * trend_rad;
  prominence = std::max(prominence * kProminenceFade, power / (power + residual_power + 1e-18F));
}

void ToneCanceller::cancel(Baseband& baseband) {
  for (; next_sample_ < baseband.end() && !trackers_.empty(); ++next_sample_) {
    Complex tones;
    for (Tracker& tracker : trackers_) {
      tracker.turn = tracker.oscillator.next();
      tones += tracker.amplitude * tracker.turn;
    }
    baseband.subtract(next_sample_, tones);
    const Complex residual = baseband[next_sample_];
    for (Tracker& tracker : trackers_) tracker.error += residual * std::conj(tracker.turn);
    residual_power_ += std::norm(residual) / kToneBlock;
    if ((next_sample_ + 1) % kToneBlock == 0) end_block();
  }
  next_sample_ = baseband.end();
}

void ToneCanceller::end_block() {
  for (Tracker& tracker : trackers_) tracker.update(residual_power_);
  std::erase_if(trackers_, [](const Tracker& tracker) { return tracker.prominence < kMinTrackedProminence; });
  residual_power_ = 0;
}

std::vector<Tone> ToneCanceller::tones() const {
  std::vector<Tone> tones;
  tones.reserve(trackers_.size());
  for (const Tracker& tracker : trackers_) {
    tones.push_back({tracker.frequency_hz, in_dbfs(std::norm(tracker.amplitude))});
  }
  return tones;
}

void ToneCanceller::adopt(const FoundTone& tone) {
  if (trackers_.size() < kMaxTones)
    trackers_.push_back({.frequency_hz = tone.frequency_hz, .amplitude = tone.amplitude});
}

bool ToneCanceller::forget_near(double frequency_hz, double reach_hz) {
  return std::erase_if(trackers_,
                       [&](const Tracker& each) { return std::abs(each.frequency_hz - frequency_hz) < reach_hz; }) > 0;
}

bool ToneCanceller::learn(Baseband& baseband, Index window_end, const std::function<bool()>& reads_well) {
  const Index end = baseband.end();
  const Index first = window_end - std::min(window_end / kSlice * kSlice, ToneFinder::kLongestWindow);
  for (int found = 0; found < kMaxNewTones; ++found) {
    const std::optional<FoundTone> tone = finder_.hunt(baseband.copy(first, window_end));
    if (!tone || (found == 0 && !tone->is_faint && reads_well())) return found > 0;
    Tracker tracker{.frequency_hz = tone->frequency_hz};
    const auto known = std::find_if(trackers_.begin(), trackers_.end(), [&](const Tracker& other) {
      return std::abs(other.frequency_hz - tone->frequency_hz) < kSameSteadyToneHz;
    });
    if (known == trackers_.end() && trackers_.size() == kMaxTones) return false;

    Oscillator oscillator(tone->frequency_hz);
    for (Index sample = first; sample < end; ++sample) baseband.subtract(sample, tone->amplitude * oscillator.next());
    tracker.amplitude = tone->amplitude * oscillator.next();
    if (known == trackers_.end()) {
      trackers_.push_back(tracker);
    } else {
      *known = {.frequency_hz = known->frequency_hz, .amplitude = known->amplitude + tracker.amplitude};
    }
  }
  return true;
}

}  // namespace hartwave::dsp
