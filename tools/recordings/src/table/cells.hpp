#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "units.hpp"

namespace hartwave {

struct Dialect {
  char delimiter = '\t';  ///< A blank stands for any run of blanks and tabs.
  char grouping = 0;      ///< The mark between thousands, if any. Else a point or a comma is the decimal mark.
  bool has_decimal_commas = false;
};

/// Replaces `cells` with the line's, without their quotes and the blanks around them.
void split_cells(std::string_view line, char delimiter, std::vector<std::string_view>& cells);

struct Number {
  double value = 0;  ///< NaN for a mark of a reading that is missing or out of range.
  Unit unit;         ///< If the cell names one, the value is already in seconds, volts or hertz.
  bool is_time_of_day = false;
};

/// How finely a number was written.
struct Digits {
  int significant = 0;
  double last_place = 1;  ///< What its last digit counts.
};

/// Reads "-1.5e-3", "1.234,5", "20 µs", or a time of day as seconds. Nothing for other text or an empty cell.
[[nodiscard]] std::optional<Number> parse_cell(std::string_view cell, char grouping = 0, Digits* digits = nullptr);

[[nodiscard]] constexpr bool is_digit(char character) { return character >= '0' && character <= '9'; }

}  // namespace hartwave
