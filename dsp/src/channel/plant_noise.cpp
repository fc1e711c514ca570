#include "channel/plant_noise.hpp"

#include <algorithm>
#include <array>
#include <numbers>
#include <utility>

#include "math/random.hpp"

namespace hartwave::dsp {
namespace {

using std::numbers::pi;
using Source = std::function<double()>;

constexpr double kTopHarmonicHz = 3000;
/// A grid's frequency drifts by about this share.
constexpr double kGridDrift = 4e-4;

/// A smooth random wander with an RMS of 1: three slow sines whose periods, of some seconds, have no common multiple.
class Wander {
 public:
  explicit Wander(std::mt19937_64& random) {
    for (std::size_t i = 0; i < sines_.size(); ++i) {
      sines_.at(i) = {.hz = 0.05 * std::pow(2.5, static_cast<double>(i) + uniform(random) / 2),
                      .turns = uniform(random)};
    }
  }

  /// Its integral up to this time: what a frequency that wanders so has added to the phase, in turns for each hertz.
  [[nodiscard]] double turns_at(double time_s) const {
    double sum = 0;
    for (const auto& [hz, turns] : sines_) sum += std::sin(2 * pi * (hz * time_s + turns)) / (2 * pi * hz);
    return sum * kPeak / 3;
  }

  static constexpr double kPeak = std::numbers::sqrt2 * std::numbers::sqrt3;

 private:
  struct Sine {
    double hz;
    double turns;
  };
  std::array<Sine, 3> sines_{};
};

Source source_of(const MainsBuzz& buzz, double peak, double step_s, std::mt19937_64 random) {
  std::vector<std::complex<double>> harmonics;  // The highest first.
  for (int number = 1; number * std::max(buzz.frequency_hz, 1.0) < kTopHarmonicHz; number += 2) {
    harmonics.insert(harmonics.begin(), std::polar(peak * std::pow(number, -1.2), 2 * pi * uniform(random)));
  }
  return [=, wander = Wander(random), time_s = 0.0]() mutable {
    time_s += step_s;
    const auto first = std::polar(1.0, 2 * pi * (buzz.frequency_hz * time_s + buzz.drift_hz * wander.turns_at(time_s)));
    const std::complex<double> second = first * first;
    std::complex<double> sum;
    for (const std::complex<double> harmonic : harmonics) sum = sum * second + harmonic;
    return (sum * first).real();
  };
}

Source source_of(const PulseTrain& pulses, double peak, double step_s, std::mt19937_64 random) {
  const Wander wander(random);
  return [=, time_s = 0.0, pulse = -1.0, size = 1.0]() mutable {
    time_s += step_s;
    const double count = pulses.per_s * (time_s + kGridDrift * wander.turns_at(time_s));
    const double age_s = (count - std::floor(count)) / pulses.per_s;
    // Edges that rise over two samples leave little to fold back from above half the sample rate.
    const auto edge = [&](double since_s) {
      return (1 - std::cos(pi * std::clamp(since_s / (2 * step_s), 0.0, 1.0))) / 2;
    };
    if (pulses.ring_hz == 0) return peak * (edge(age_s) - edge(age_s - pulses.width_s));
    // A lamp's current differs from one firing to the next.
    if (std::exchange(pulse, std::floor(count)) != std::floor(count)) size = 0.7 + 0.6 * uniform(random);
    return peak * size * std::exp(-age_s / pulses.width_s) * std::sin(2 * pi * pulses.ring_hz * age_s);
  };
}

Source source_of(const DriveTone& drive, double peak, double step_s, std::mt19937_64 random) {
  const Wander wander(random);
  const double middle_hz = (drive.lowest_hz + drive.highest_hz) / 2;
  const double swing_hz = std::abs(drive.highest_hz - middle_hz);
  return [=, time_s = 0.0, glide_turns = 0.0, next_switch_s = 0.0, is_on = true]() mutable {
    time_s += step_s;
    if (drive.switch_s > 0 && time_s >= next_switch_s) {
      next_switch_s += drive.switch_s;
      is_on = uniform(random) < 0.5;
    }
    const bool glides = drive.glide_hz_per_s > 0 && swing_hz > 0;
    if (glides)
      glide_turns += step_s * (std::abs(std::remainder(drive.glide_hz_per_s * time_s, 4 * swing_hz)) - swing_hz);
    const double turns =
        middle_hz * time_s + (glides ? glide_turns : swing_hz / Wander::kPeak * wander.turns_at(time_s));
    return is_on ? peak * std::sin(2 * pi * turns) : 0;
  };
}

// Complex white noise through a Butterworth low-pass of the fourth order, moved up to the band's middle.
Source source_of(const BandOfNoise& band, double peak, double step_s, std::mt19937_64 random) {
  constexpr double kNoiseWidth = 1.026;  // Of that filter, against its width at -3 dB.
  const double width = std::max(std::abs(band.highest_hz - band.lowest_hz), 1.0) * step_s;
  const double gain = peak / std::sqrt(2 * kNoiseWidth * width);
  std::array<std::complex<double>, 4> poles;
  for (std::size_t i = 0; i < poles.size(); ++i) {
    poles.at(i) = std::exp(std::polar(pi * width, pi * (5 + 2 * static_cast<double>(i)) / 8));
  }
  return [=, time_s = 0.0, states = decltype(poles){}]() mutable {
    time_s += step_s;
    std::complex<double> value = normal_pair(random);
    for (std::size_t i = 0; i < poles.size(); ++i) value = states.at(i) = value + poles.at(i) * (states.at(i) - value);
    return (value * std::polar(gain, pi * (band.lowest_hz + band.highest_hz) * time_s)).real();
  };
}

}  // namespace

std::vector<Source> plant_noise(const LoopFaults& faults, double sample_rate_hz, std::uint64_t seed) {
  std::mt19937_64 seeds{seed};
  std::vector<Source> sources;
  const auto add = [&](const auto& kind) {
    for (const auto& each : kind) {
      sources.push_back(source_of(each, faults.signal_peak * amplitude_of(each.level_db), 1 / sample_rate_hz,
                                  std::mt19937_64{seeds()}));
    }
  };
  add(faults.buzzes);
  add(faults.pulses);
  add(faults.drives);
  add(faults.bands);
  return sources;
}

}  // namespace hartwave::dsp
