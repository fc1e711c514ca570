#include <algorithm>
#include <array>
#include <bit>

#include "hartwave/dsp/measurements.hpp"
#include "math/baseband.hpp"
#include "math/fft.hpp"
#include "math/kernels.hpp"

// A serial port at the wrong speed keys the right tones too fast for the receiver's band to show single bits. But each
// preamble has just one space bit, so the phase, taken against the mark tone, climbs a staircase of one step for each
// character. The length of those steps gives the rate.

namespace hartwave::dsp {
namespace {

constexpr double kShiftHz = kSpaceHz - kMarkHz;
constexpr std::array kUsualRates{150.0, 300.0, 600.0, 1200.0, 2400.0, 4800.0, 9600.0, 19200.0};
constexpr double kUsualRateTolerance = 0.035;
/// A shorter character is only a few waves of the tone, which show no more than the nearest usual rate.
constexpr double kShortestMeasuredS = 0.002;
constexpr double kRoughTolerance = 0.1;
constexpr double kShortestCharacterS = 0.95 * 10 / kUsualRates.back();  ///< 10 bits, 5 % fast.
constexpr double kLongestCharacterS = 1.05 * 11 / kUsualRates.front();  ///< 11 bits, 5 % slow.
constexpr double kCharacterStep = 1.01;                                 ///< The ratio of one trial length to the last.
constexpr double kLongestLookS = 2;

/// Each of these is compared with the next, so the middle three of five preambles are enough.
constexpr int kComparedCharacters = 2;
constexpr int kPointsPerCharacter = 12;
constexpr int kMostPreambles = 22;
/// A delimiter has at least six space bits.
constexpr double kMinDelimiterSteps = 4.5;
constexpr double kStepTolerance = 0.4;  ///< A preamble climbs one step, give or take this.

/// The unwrapped phase against a steady mark tone, in turns.
class Phase {
 public:
  Phase(std::span<const float> burst, double sample_rate_hz) : sample_rate_hz_(sample_rate_hz) {
    const std::vector<Complex> analytic = analytic_signal(burst);
    const Complex mark_step = phasor(-kMarkHz / sample_rate_hz);
    for (std::size_t i = 1; i < analytic.size(); ++i) {
      const double step = std::arg(analytic[i] * std::conj(analytic[i - 1]) * mark_step) / (2 * std::numbers::pi);
      turns_.push_back(turns_.back() + step);
    }
  }

  [[nodiscard]] double length_s() const { return static_cast<double>(turns_.size() - 1) / sample_rate_hz_; }
  [[nodiscard]] double climb(double from_s, double length_s) const { return at(from_s + length_s) - at(from_s); }

 private:
  // The Hilbert transform, by way of the spectrum. The gentle edges keep out hum and hiss, and ring for little time.
  [[nodiscard]] std::vector<Complex> analytic_signal(std::span<const float> burst) const {
    std::vector<float> sane(burst.size() + kernels::kLanes);
    kernels::copy_sane(burst, sane.data());
    const std::size_t size = std::bit_ceil(burst.size());
    Fft fft{size};
    std::vector<Complex> bins(sane.begin(), sane.begin() + std::ssize(burst));
    const std::span spectrum = fft.transform(bins);
    bins.resize(size / 2);
    for (std::size_t bin = 0; bin < bins.size(); ++bin) {
      const double frequency_hz = static_cast<double>(bin) * sample_rate_hz_ / static_cast<double>(size);
      const double weight = std::clamp(std::min((frequency_hz - 400) / 600, (6000 - frequency_hz) / 2000), 0.0, 1.0);
      bins[bin] = std::conj(spectrum[bin]) * static_cast<float>(weight * weight * (3 - 2 * weight));
    }
    std::vector<Complex> analytic(burst.size());
    std::ranges::transform(fft.transform(bins).first(burst.size()), analytic.begin(),
                           [](Complex each) { return std::conj(each); });
    return analytic;
  }

  [[nodiscard]] double at(double time_s) const {
    const double place = std::min(time_s, length_s()) * sample_rate_hz_;
    const std::size_t before = std::min(static_cast<std::size_t>(place), turns_.size() - 2);
    return std::lerp(turns_[before], turns_[before + 1], place - static_cast<double>(before));
  }

  double sample_rate_hz_;
  std::vector<double> turns_{0};
};

struct Climb {
  double mean = 0;  ///< Both in steps.
  double deviation = 0;
};

/// How far the phase climbs in `share` of a character, from each place in the compared characters.
Climb climb_of(const Phase& phase, double start_s, double character_s, double share) {
  constexpr int kPoints = kComparedCharacters * kPointsPerCharacter;
  const double step_turns = kShiftHz * character_s / 11;
  double sum = 0;
  double squares = 0;
  for (int point = 0; point < kPoints; ++point) {
    const double steps =
        phase.climb(start_s + point * character_s / kPointsPerCharacter, share * character_s) / step_turns;
    sum += steps;
    squares += steps * steps;
  }
  return {sum / kPoints, std::sqrt(std::max(squares / kPoints - std::pow(sum / kPoints, 2), 0.0))};
}

// Two notes of a tune can beat like preambles, but no delimiter follows them.
bool leads_to_delimiter(const Phase& phase, double start_s, double character_s) {
  for (int half = 0; half < 2 * kMostPreambles; ++half) {
    const double steps = phase.climb(start_s + half * character_s / 2, character_s) / (kShiftHz * character_s / 11);
    if (steps < -1 || steps > 12) return false;
    if (steps > kMinDelimiterSteps) return true;
  }
  return false;
}

/// How unlike a staircase with steps of this length the burst is, at its best place: 0 for a perfect one.
double misfit_of(const Phase& phase, double character_s) {
  double least = INFINITY;
  const int places = static_cast<int>(2 * (phase.length_s() / character_s - kComparedCharacters - 2));
  for (int place = 0; place < places; ++place) {
    const double start_s = place * character_s / 2;
    const auto is_one_step = [](double steps) { return std::abs(steps - 1) < kStepTolerance; };
    if (!is_one_step(phase.climb(start_s, character_s) / (kShiftHz * character_s / 11))) continue;
    // Over a whole character the climb is always one step. Over half of one it varies, but not for a plain tone.
    const Climb whole = climb_of(phase, start_s, character_s, 1);
    const Climb half = climb_of(phase, start_s, character_s, 0.5);
    if (!is_one_step(whole.mean) || half.deviation < 0.12 || half.deviation > 0.7) continue;
    if (leads_to_delimiter(phase, start_s, character_s)) least = std::min(least, whole.deviation / half.deviation);
  }
  return least;
}

// A character has 11 bits with its parity, and 10 without.
std::optional<double> rate_of(double character_s) {
  const bool is_rough = character_s < kShortestMeasuredS;
  for (const double rate : kUsualRates) {
    for (const int bits : {11, 10}) {
      if (std::abs(character_s * rate / bits - 1) < (is_rough ? kRoughTolerance : kUsualRateTolerance)) return rate;
    }
  }
  return is_rough ? std::nullopt : std::optional{11 / character_s};
}

}  // namespace

std::optional<double> measure_bit_rate(std::span<const float> burst, double sample_rate_hz) {
  constexpr double kMaxMisfit = 0.3;
  if (burst.size() < 2 || !(sample_rate_hz > 2 * kSpaceHz)) return std::nullopt;
  const Phase phase{burst.first(std::min(burst.size(), static_cast<std::size_t>(kLongestLookS * sample_rate_hz))),
                    sample_rate_hz};

  // Three steps together repeat as well as one does, so the shortest length that fits is the true one.
  std::optional<double> best_s;
  double least = kMaxMisfit;
  for (int step = 0;; ++step) {
    const double character_s = kShortestCharacterS * std::pow(kCharacterStep, step);
    if (character_s > std::min(kLongestCharacterS, 1.3 * best_s.value_or(INFINITY))) break;
    const double misfit = misfit_of(phase, character_s);
    if (misfit >= least) continue;
    least = misfit;
    best_s = character_s;
  }
  return best_s ? rate_of(*best_s) : std::nullopt;
}

}  // namespace hartwave::dsp
