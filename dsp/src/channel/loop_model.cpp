#include "hartwave/dsp/loop_model.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "channel/plant_noise.hpp"
#include "math/random.hpp"

namespace hartwave::dsp {
namespace {

using std::numbers::pi;

constexpr double kClickDecayS = 60e-6;

double normal(std::mt19937_64& random, std::optional<double>& spare) {
  if (spare) return *std::exchange(spare, std::nullopt);
  const std::complex<double> pair = normal_pair(random);
  spare = pair.imag();
  return pair.real();
}

double pole_of(double time_constant_s, double sample_rate_hz) {
  return time_constant_s > 0 ? std::exp(-1 / (sample_rate_hz * time_constant_s)) : 0;
}

double noise_rms(const LoopFaults& faults, double sample_rate_hz) {
  if (!faults.ebn0_db) return 0;
  const double pole = pole_of(faults.cable_rc_s, sample_rate_hz);
  const auto power_gain = [&](double hz) {
    return (1 - pole) * (1 - pole) / (1 - 2 * pole * std::cos(2 * pi * hz / sample_rate_hz) + pole * pole);
  };
  const double power = faults.signal_peak * faults.signal_peak / 2 * (power_gain(kMarkHz) + power_gain(kSpaceHz)) / 2;
  const double density = power / kBaud / std::pow(10, *faults.ebn0_db / 10);
  return std::sqrt(density * sample_rate_hz / 2);
}

}  // namespace

std::vector<SteadyTone> mains_hum(double mains_hz, double level_db) {
  std::vector<SteadyTone> tones;
  for (int harmonic = 1; harmonic <= 13; harmonic += 2) {
    tones.push_back({mains_hz * harmonic, level_db - 40 * std::log10(harmonic)});
  }
  return tones;
}

Transmitter within_tolerance(Transmitter transmitter, double tolerance, std::mt19937_64& random) {
  for (double* value : {&transmitter.mark_hz, &transmitter.space_hz, &transmitter.baud}) {
    *value *= 1 + tolerance * (2 * uniform(random) - 1);
  }
  return transmitter;
}

LoopModel::LoopModel(double sample_rate_hz, const LoopFaults& faults, std::uint64_t seed)
    : random_(seed),
      plant_(plant_noise(faults, sample_rate_hz, seed)),
      cable_pole_(pole_of(faults.cable_rc_s, sample_rate_hz)),
      noise_rms_(noise_rms(faults, sample_rate_hz)),
      click_chance_(faults.clicks_per_s / sample_rate_hz),
      click_peak_(faults.signal_peak * amplitude_of(faults.click_level_db)),
      click_pole_(pole_of(kClickDecayS, sample_rate_hz)),
      clip_level_(faults.clip_db ? faults.signal_peak / amplitude_of(*faults.clip_db)
                                 : std::numeric_limits<double>::infinity()) {
  for (const SteadyTone& tone : faults.tones) {
    tones_.push_back({.peak = faults.signal_peak * amplitude_of(tone.level_db),
                      .step_turns = tone.frequency_hz / sample_rate_hz,
                      .phase_turns = uniform(random_)});
  }
}

void LoopModel::apply(std::span<float> samples) {
  for (float& sample : samples) {
    cable_ = cable_pole_ * cable_ + (1 - cable_pole_) * sample;
    double value = cable_;
    if (noise_rms_ > 0) value += noise_rms_ * normal(random_, spare_normal_);
    for (Oscillator& tone : tones_) {
      value += tone.peak * std::sin(2 * pi * tone.phase_turns);
      tone.phase_turns += tone.step_turns;
      tone.phase_turns -= std::floor(tone.phase_turns);
    }
    for (const auto& next_of : plant_) value += next_of();
    if (click_chance_ > 0) {
      click_ *= click_pole_;
      if (uniform(random_) < click_chance_) click_ += uniform(random_) < 0.5 ? click_peak_ : -click_peak_;
      value += click_;
    }
    // A decaying filter would end up in denormal numbers, which are slow.
    if (std::abs(cable_) < 1e-20) cable_ = 0;
    if (std::abs(click_) < 1e-20) click_ = 0;
    sample = static_cast<float>(std::clamp(value, -clip_level_, clip_level_));
  }
}

}  // namespace hartwave::dsp
