#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "math/baseband.hpp"

namespace hartwave::dsp {

/// What the receiver has estimated of one sender.
struct Tuning {
  double mark_hz = kMarkHz;
  double space_hz = kSpaceHz;
  double baud = kBaud;
  float mark_gain = 1;
  float space_gain = 1;

  [[nodiscard]] double bit_samples() const { return kBasebandRateHz / baud; }
  /// How far one space moves the carrier's phase ahead of a steady mark: the modulation index, nominally 5/6.
  [[nodiscard]] double space_turns() const { return (space_hz - mark_hz) / baud; }
};

/// A character placed in a stretch of baseband.
struct PlacedCharacter {
  double start = 0;  ///< In samples.
  std::uint16_t bits = 0;
};

/// The matched filters: correlates any part of a stretch with either tone, in constant time, from running sums.
///
/// Phases are measured against a mark tone that runs through the whole stretch. So marks and idle leave the carrier's
/// phase where it is, and each space moves it on by Tuning::space_turns. A clean bit of size 1 gives 1.
class Correlator {
 public:
  Correlator(std::span<const Complex> samples, const Tuning& tuning);

  /// From `start` on, both in samples and fractions of them. Outside the stretch there is silence.
  [[nodiscard]] Complex mark(double start, double length) const {
    return sum_to(mark_sums_, start + length) - sum_to(mark_sums_, start);
  }
  [[nodiscard]] Complex space(double start, double length) const {
    return (sum_to(space_sums_, start + length) - sum_to(space_sums_, start)) * space_turn(start);
  }

  /// One tone's running sums at kCount evenly spread times within the bit at `start`. A correlation is the difference
  /// of two, and for a space that times the space_turn() at the first.
  template <int kCount>
  [[nodiscard]] std::array<Complex, kCount> sums_from(bool is_mark, double start) const {
    const double step = tuning_.bit_samples() / kCount;
    std::array<Complex, kCount> sums;
    for (int i = 0; i < kCount; ++i) sums[i] = sum_to(is_mark ? mark_sums_ : space_sums_, start + i * step);
    return sums;
  }
  [[nodiscard]] Complex space_turn(double start) const { return phasor(start * beat_turns_); }

  [[nodiscard]] const Tuning& tuning() const { return tuning_; }
  [[nodiscard]] double size() const { return size_; }

 private:
  [[nodiscard]] Complex sum_to(const std::vector<Complex>& sums, double place) const {
    // A sample stands for the half sample either side of it.
    const double edge = std::clamp(place + 0.5, 0.0, size_);
    const auto whole = static_cast<Index>(edge);
    return sums[whole] + static_cast<float>(edge - static_cast<double>(whole)) * (sums[whole + 1] - sums[whole]);
  }

  Tuning tuning_;
  double size_;
  double beat_turns_;
  std::vector<Complex> mark_sums_;
  std::vector<Complex> space_sums_;
};

}  // namespace hartwave::dsp
