#include "sequence/fit.hpp"

#include <Eigen/Core>
#include <Eigen/LU>
#include <array>

// With the right tuning, every bit of a character has the same phase once the spaces before it are allowed for.
// Each error in the tuning leaves its own pattern in those phases, and least squares tells the patterns apart.

namespace hartwave::dsp {
namespace {

/// Senders are expected to be about this far off, and a fit is limited to kMaxError.
constexpr double kUsualError = 0.012;
constexpr double kMaxError = 0.04;
/// Steps within a run of one tone stay true further out, for as long as the bits can be told apart at all.
constexpr double kMaxErrorInRuns = 0.15;
/// If the bit rates from the pace and from the phase differ by more, beyond noise, the characters have gaps.
constexpr double kPaceTolerance = 0.006;
constexpr double kMaxPaceErrorBits = 0.35;  ///< A character that starts further from the median pace is left out of it.
constexpr double kMinPacedShare = 0.7;      ///< With fewer characters on that pace, it gives no bit rate.
/// The space tone's error within bits over that from bit to bit. Below this, the tone is right and its phase restarts.
constexpr double kStoredWaveRatio = 0.7;

// The unknowns, all in radians.
enum Unknown {
  kMarkDrift,   ///< The phase moves by this in every bit: the mark tone is off.
  kSpaceDrift,  ///< And by this more in every space: the modulation index is off.
  kLateness,    ///< Spaces have this offset: all edges come early or late.
  kStretch,     ///< And it grows by this with each place: the bit rate is off.
};
using Vector = Eigen::Vector4d;
using ErrorMatrix = Eigen::Matrix4d;

struct Sums {
  ErrorMatrix normal = ErrorMatrix::Zero();
  Vector right = Vector::Zero();
  double squares = 0;
  int freedom = 0;
  std::array<double, 2> sizes{};  ///< Of spaces and of marks, in phase with their characters.
  std::array<int, 2> counts{};
};

void add_character(const HeardBits& character, Sums& sums) {
  const int places = character.places;
  std::array<Vector, kMaxPlaces> patterns;
  Complex mean;
  Vector mean_pattern = Vector::Zero();
  double spaces = 0;
  for (int place = 0; place < places; ++place) {
    const double space = character.is_mark(place) ? 0 : 1;
    patterns[place] = {place + 0.5, spaces + space / 2, space, space * (place + 0.5)};
    mean += character.bits[place];
    mean_pattern += patterns[place];
    spaces += space;
  }
  if (std::norm(mean) < 1e-24F) return;

  // Each character is measured against its own mean, so gaps and a wrong bit elsewhere do no harm.
  mean /= magnitude(mean);
  mean_pattern /= places;
  for (int place = 0; place < places; ++place) {
    const Complex bit = character.bits[place] * std::conj(mean);
    // The angle, to 2 % within a quarter turn. Beyond that it falls back to 0, so a wild bit counts for little.
    const double phase = 3 * bit.imag() / (2 * magnitude(bit) + bit.real() + 1e-18F);
    const Vector pattern = patterns[place] - mean_pattern;
    sums.normal += pattern * pattern.transpose();
    sums.right += pattern * phase;
    sums.squares += phase * phase;
    sums.sizes[character.is_mark(place) ? 1 : 0] += bit.real();
    ++sums.counts[character.is_mark(place) ? 1 : 0];
  }
  sums.freedom += places - 1;
}

double clamp_near(double value, double nominal, double most_error = kMaxError) {
  return std::clamp(value, nominal * (1 - most_error), nominal * (1 + most_error));
}

// One fit reaches only so far from the tone that it started with, but the next may go on from there.
double clamp_tone(double hz, double old_hz, double nominal_hz) {
  return clamp_near(clamp_near(hz, old_hz), nominal_hz, kMaxErrorInRuns);
}

Fit fit_steady(const Tuning& old, std::span<const HeardBits> characters, std::optional<double> paced_baud) {
  Sums sums;
  for (const HeardBits& character : characters) add_character(character, sums);
  if (sums.freedom == 0 || sums.counts[1] == 0) return {.tuning = old};

  // Regularised least squares: the nominal value is one more observation of each unknown, for short noisy bursts.
  const double space_rad = kTurn * old.space_turns();
  const auto stretch_for = [&](double baud) { return space_rad * (1 - old.baud / baud); };
  // Its weight goes by the scatter that no tuning explains, or a sender that is off would seem noisy, and less off.
  const Vector plain = (sums.normal + ErrorMatrix::Identity()).inverse() * sums.right;
  const double scatter = std::max(sums.squares - plain.dot(sums.right), 0.0) / std::max(sums.freedom - 4, 1) + 1e-4;
  const Vector spread{kTurn * kUsualError, 2 * kTurn * kUsualError, 1, space_rad * kUsualError};
  const Vector nominal{kTurn * (kMarkHz - old.mark_hz) / old.baud, kTurn * (Tuning{}.space_turns() - old.space_turns()),
                       0, stretch_for(kBaud)};
  const Vector prior_weights = scatter * spread.cwiseAbs2().cwiseInverse();
  const ErrorMatrix inverse = (sums.normal + ErrorMatrix{prior_weights.asDiagonal()}).inverse();
  Vector error = inverse * (sums.right + prior_weights.cwiseProduct(nominal));

  // The characters' pace gives a much finer bit rate, unless a small steady gap between them biases it.
  Fit fit;
  if (paced_baud) {
    const double difference = stretch_for(*paced_baud) - error[kStretch];
    const double variance = inverse(kStretch, kStretch);
    fit.back_to_back = std::abs(difference) < 3 * std::sqrt(scatter * variance) + kPaceTolerance * space_rad;
    if (fit.back_to_back) error += inverse.col(kStretch) * (difference / variance);
  }

  // In a run of spaces, the stretch's pattern adds to the drift of the phase.
  const double beat_rad = space_rad + error[kSpaceDrift] + error[kStretch];
  fit.tuning.mark_hz = clamp_tone(old.mark_hz + error[kMarkDrift] / kTurn * old.baud, old.mark_hz, kMarkHz);
  fit.tuning.space_hz = clamp_tone(fit.tuning.mark_hz + beat_rad / kTurn * old.baud, old.space_hz, kSpaceHz);
  fit.tuning.baud = clamp_near(old.baud / (1 - error[kStretch] / space_rad), kBaud);
  fit.tuning.space_gain = static_cast<float>(std::max(sums.sizes[0] / sums.counts[0], 1e-12));
  fit.tuning.mark_gain = static_cast<float>(std::max(sums.sizes[1] / sums.counts[1], 1e-12));
  const double unexplained = sums.squares - 2 * error.dot(sums.right) + error.dot(sums.normal * error);
  fit.ebn0 = sums.freedom / (2 * std::max(unexplained, 1e-9));
  return fit;
}

// Where the phase jumps, only the steps within a run of one tone say what that tone is.
Fit fit_unsteady(const Correlator& correlator, std::span<const HeardBits> characters, const Steadiness& steadiness,
                 std::optional<double> paced_baud) {
  const Tuning& old = correlator.tuning();
  const double mark_hz = old.mark_hz + steadiness.mark_step_rad / kTurn * old.baud;
  double space_hz = old.space_hz + steadiness.space_step_rad / kTurn * old.baud;
  // A stored wave for each bit restarts in every space, which from bit to bit looks like a tone of 2400 Hz.
  const double within_hz = space_hz_within_bits(correlator, characters);
  if (space_hz != clamp_near(space_hz, kSpaceHz) &&
      std::abs(within_hz - kSpaceHz) < kStoredWaveRatio * std::abs(space_hz - kSpaceHz)) {
    space_hz = kSpaceHz;
  }
  return {.tuning = {.mark_hz = clamp_near(mark_hz, kMarkHz, kMaxErrorInRuns),
                     .space_hz = clamp_near(space_hz, kSpaceHz, kMaxErrorInRuns),
                     .baud = paced_baud.value_or(kBaud),
                     .mark_gain = steadiness.sizes[1],
                     .space_gain = steadiness.sizes[0]},
          .ebn0 = 1 / (2 * steadiness.noise_variance),
          .back_to_back = paced_baud.has_value()};
}

std::vector<HeardBits> hear(const Correlator& correlator, std::span<const PlacedCharacter> characters,
                            Framing framing) {
  std::vector<HeardBits> heard;
  heard.reserve(characters.size());
  for (const PlacedCharacter& character : characters) heard.emplace_back(correlator, character, framing);
  return heard;
}

}  // namespace

std::optional<double> baud_from_pace(std::span<const PlacedCharacter> characters, Framing framing) {
  if (characters.size() < 4) return std::nullopt;
  std::vector<double> paces;
  paces.reserve(characters.size());
  for (std::size_t i = 1; i < characters.size(); ++i) paces.push_back(characters[i].start - characters[i - 1].start);
  const auto middle = paces.begin() + std::ssize(paces) / 2;
  const auto is_off_pace = [&](double pace) { return std::abs(pace - *middle) > kMaxPaceErrorBits * kSamplesPerBit; };
  if (std::any_of(paces.begin(), paces.end(), is_off_pace)) std::nth_element(paces.begin(), middle, paces.end());
  double sum = 0;
  int count = 0;
  for (const double pace : paces) {
    if (is_off_pace(pace)) continue;
    sum += pace;
    ++count;
  }
  const double baud = kBasebandRateHz * (framing.stop_place() + framing.stop_bits) * count / sum;
  if (count < kMinPacedShare * static_cast<double>(paces.size()) || baud != clamp_near(baud, kBaud))
    return std::nullopt;
  return baud;
}

bool differ(const Tuning& first, const Tuning& second) {
  // A little beyond HART's 1 %, so that a sender within tolerance never costs a second round.
  constexpr double kRefitOffset = 0.013;
  return std::max({std::abs(first.mark_hz / second.mark_hz - 1), std::abs(first.space_hz / second.space_hz - 1),
                   std::abs(first.baud / second.baud - 1)}) > kRefitOffset;
}

Fit fit_sender(const Correlator& correlator, std::span<const PlacedCharacter> characters, Framing framing,
               std::optional<double> paced_baud) {
  const std::vector<HeardBits> heard = hear(correlator, characters, framing);
  const Tuning& old = correlator.tuning();
  Fit fit = fit_steady(old, heard, paced_baud);
  fit.steadiness = measure_steadiness(heard, old, fit.tuning);

  if (fit.steadiness.is_steady() && !fit.steadiness.has_space_step) return fit;

  fit = fit_unsteady(correlator, heard, measure_steadiness(heard, old, old), paced_baud);
  fit.steadiness = measure_steadiness(heard, old, fit.tuning);
  if (!fit.steadiness.is_steady()) fit.jitter = measure_jitter(correlator, heard, fit.steadiness);
  return fit;
}

Fit fit_as_steady(const Correlator& correlator, std::span<const PlacedCharacter> characters, Framing framing) {
  return fit_steady(correlator.tuning(), hear(correlator, characters, framing), baud_from_pace(characters, framing));
}

}  // namespace hartwave::dsp
