#pragma once

#include <limits>
#include <span>

#include "table/cells.hpp"

namespace hartwave {

/// Learns how a column's numbers were rounded: to so many decimals, to so many digits, or to 32-bit floats.
class Rounding {
 public:
  void learn(double value, Digits digits);
  /// The step between neighbouring numbers that could have been written, near this one.
  [[nodiscard]] double step_near(double value);

 private:
  // Trailing zeros may be left off, so the finest number seen is the one that tells.
  double finest_place_ = std::numeric_limits<double>::max();
  int most_digits_ = 1;
  bool are_floats_ = true;
  // The last power of ten that was worked out, which serves many rows.
  double decade_ = 0;
  double last_digit_in_decade_ = 0;
};

/// How a table's rows are spread in time, in the unit of its time stamps.
struct Spacing {
  bool is_even = true;
  double step = 0;             ///< If uneven, the median. 0 if the stamps are too coarse to show it.
  double error = 0;            ///< The share by which rounding may have put the step off.
  bool is_too_coarse = false;  ///< The rows are uneven, but must be taken as even, as their stamps cannot place them.
};

/// Judges by the first rows' stamps, which may be rounded to far more than a step, and may jump here and there.
[[nodiscard]] Spacing find_spacing(std::span<const double> stamps, Rounding rounding);

/// The number with the fewest digits that lies within this share of the value.
[[nodiscard]] double roundest_near(double value, double share);

}  // namespace hartwave
