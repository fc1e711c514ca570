#include "sequence/steadiness.hpp"

// A tone that changes a tenth of a bit late leaves all later bits 30° out, just as a jump in the phase does. Both show
// between the two marks around a run of spaces, and there the receiver's own timing has no part in it.

namespace hartwave::dsp {
namespace {

/// The band-pass and a cable make a perfect sender seem to jump by up to 5°.
constexpr double kMinVariance = 0.008;
/// An excess counts for what it has beyond this many standard errors.
constexpr double kStandardErrors = 2.5;
/// The variance of a phase that may be anything.
constexpr double kMaxVariance = std::numbers::pi * std::numbers::pi / 3;

/// Circular statistics of the steps between pairs of bits.
class Steps {
 public:
  void add(Complex from, Complex to) {
    const Complex step = to * std::conj(from);
    sum_ += step / (magnitude(step) + 1e-18F);
    ++count_;
  }

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] double mean_rad() const { return std::arg(sum_); }
  [[nodiscard]] double variance() const { return variance_of(magnitude(sum_)); }

  /// By how much the mean square step exceeds what noise of this variance in each bit would give.
  [[nodiscard]] double excess(double noise_variance) const {
    if (count_ == 0) return 0;
    const double excess =
        variance_of(sum_.real()) - 2 * noise_variance * (1 + kStandardErrors * std::sqrt(3.0 / count_));
    return excess > 2 * kMinVariance ? excess : 0;
  }

 private:
  // As for a wrapped normal distribution.
  [[nodiscard]] double variance_of(double length) const {
    return count_ == 0 ? 0 : std::min(-2 * std::log(std::clamp(length / count_, 1e-9, 1.0)), 2 * kMaxVariance);
  }

  Complex sum_;
  int count_ = 0;
};

// Where an edge lies, from the two tones' shares of one bit's length around where it should.
double lateness_of(const Correlator& correlator, double edge, bool leads_to_mark, const Steadiness& steadiness) {
  constexpr double kSlope = 2.7;  // Of that difference, for each bit of lateness.
  const double length = correlator.tuning().bit_samples();
  const double mark = magnitude(correlator.mark(edge - length / 2, length)) / steadiness.sizes[1];
  const double space = magnitude(correlator.space(edge - length / 2, length)) / steadiness.sizes[0];
  return (leads_to_mark ? space - mark : mark - space) / kSlope;
}

}  // namespace

HeardBits::HeardBits(const Correlator& correlator, const PlacedCharacter& character, Framing framing)
    : placed(character), places(framing.stop_place() + 1) {
  const double length = correlator.tuning().bit_samples();
  const Complex undo_space = phasor(-correlator.tuning().space_turns());
  idle = correlator.mark(character.start - length, length);
  Complex undo = 1;
  for (int place = 0; place < places; ++place) {
    const double start = character.start + place * length;
    bits[place] = undo * (is_mark(place) ? correlator.mark(start, length) : correlator.space(start, length));
    if (!is_mark(place)) undo *= undo_space;
  }
}

Steadiness measure_steadiness(std::span<const HeardBits> characters, const Tuning& heard_as, const Tuning& tuning) {
  const double mark_turns = (tuning.mark_hz - heard_as.mark_hz) / heard_as.baud;
  const std::array<Complex, 2> undo_run{phasor((heard_as.space_hz - tuning.space_hz) / heard_as.baud),
                                        phasor(-mark_turns)};
  const Complex undo_space = phasor(heard_as.space_turns() - tuning.space_turns() - mark_turns);
  Steps marks;
  Steps spaces;
  Steps across_spaces;
  std::array<double, 2> sizes{1e-12, 1e-12};
  double mark_squares = 0;
  int mark_count = 0;
  int space_count = 0;
  for (const HeardBits& character : characters) {
    Complex last_mark = character.idle;
    for (int place = 0; place < character.places; ++place) {
      const Complex bit = character.bits[place];
      if (!character.is_mark(place)) {
        if (place > 0 && !character.is_mark(place - 1)) spaces.add(character.bits[place - 1], bit * undo_run[0]);
        last_mark *= std::conj(undo_space);
        sizes[0] += magnitude(bit);
        ++space_count;
        continue;
      }
      // The first character may have no idle before it.
      if (4 * std::norm(last_mark) > std::norm(bit)) {
        (place > 0 && character.is_mark(place - 1) ? marks : across_spaces).add(last_mark, bit * undo_run[1]);
      }
      last_mark = bit;
      sizes[1] += magnitude(bit);
      mark_squares += std::norm(bit);
      ++mark_count;
    }
  }
  if (mark_count == 0 || space_count == 0) return {};

  // Noise, an echo and a second sender move a bit's size as much as its phase. An unsteady sender does not.
  const double size_variance = mark_squares * mark_count / (sizes[1] * sizes[1]) - 1;
  const double noise = std::max({size_variance, marks.variance() / 2, 1e-6});
  const double space_noise = std::max(noise, spaces.variance() / 2);
  const double space_step_variance = 2 * space_noise / std::max(spaces.count(), 1);
  return {.noise_variance = noise,
          .change_variance = across_spaces.excess(noise) / 2,
          .space_variance = spaces.excess(space_noise),
          .mark_step_rad = marks.mean_rad(),
          .space_step_rad = spaces.mean_rad(),
          .has_space_step = std::pow(spaces.mean_rad(), 2) >
                            kStandardErrors * kStandardErrors * space_step_variance + kMinVariance / 2,
          .sizes = {static_cast<float>(sizes[0] / space_count), static_cast<float>(sizes[1] / mark_count)}};
}

double space_hz_within_bits(const Correlator& correlator, std::span<const HeardBits> characters) {
  const Tuning& tuning = correlator.tuning();
  const double quarter = tuning.bit_samples() / 4;
  Complex turn;
  for (const HeardBits& character : characters) {
    for (int place = 1; place + 1 < character.places; ++place) {
      if (character.is_mark(place - 1) || character.is_mark(place) || character.is_mark(place + 1)) continue;
      const double middle = character.placed.start + (4 * place + 2) * quarter;
      turn += correlator.space(middle, quarter) * std::conj(correlator.space(middle - quarter, quarter));
    }
  }
  // Against the mark tone, a space turns by space_turns in a bit.
  const double turns = std::arg(turn * phasor(-tuning.space_turns() / 4)) / (2 * std::numbers::pi);
  return std::norm(turn) > 0 ? tuning.space_hz + 4 * turns * tuning.baud : kSpaceHz;
}

double measure_jitter(const Correlator& correlator, std::span<const HeardBits> characters,
                      const Steadiness& steadiness) {
  const double length = correlator.tuning().bit_samples();
  double squares = 0;
  int runs = 0;
  for (const HeardBits& character : characters) {
    double first = lateness_of(correlator, character.placed.start, false, steadiness);
    for (int place = 1; place < character.places; ++place) {
      if (character.is_mark(place) == character.is_mark(place - 1)) continue;
      const double edge = character.placed.start + place * length;
      const double lateness = lateness_of(correlator, edge, character.is_mark(place), steadiness);
      if (character.is_mark(place)) {
        squares += std::pow(lateness - first, 2);
        ++runs;
      }
      first = lateness;
    }
  }
  // A run has two edges, and noise moves each by about half of what it does to a bit's phase in radians.
  return std::sqrt(std::max(squares / std::max(2 * runs, 1) - steadiness.noise_variance / 4, 0.0));
}

}  // namespace hartwave::dsp
