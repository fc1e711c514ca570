#pragma once

#include <limits>
#include <optional>
#include <string_view>

#include "formats/cells.hpp"
#include "source/units.hpp"

namespace hartwave {

constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

struct Number {
  double value = 0;  ///< kMissing for a mark of a reading that is missing or out of range.
  Unit unit;         ///< If the cell names one, the value is already in seconds, volts or hertz.
  bool is_time_of_day = false;
  double day = kMissing;  ///< Of a time of day, since 1970.
};

/// How finely a number was written.
struct Digits {
  int significant = 0;
  double last_place = 1;  ///< What its last digit counts.
};

/// Reads "-1.5e-3", "1.234,5", "20 µs", or a time of day as seconds. Nothing for other text or an empty cell.
[[nodiscard]] std::optional<Number> parse_cell(std::string_view cell, char grouping = 0, Digits* digits = nullptr);
[[nodiscard]] inline bool is_number(std::string_view cell) { return parse_cell(cell).has_value(); }
[[nodiscard]] inline bool is_text(std::string_view cell) { return !cell.empty() && !is_number(cell); }

/// Whether the point or comma stands as in "1,024", and not as in "0,125", "1,5" or "1,024e3".
[[nodiscard]] bool could_group_thousands(std::string_view cell, std::size_t mark_at);

}  // namespace hartwave
