#pragma once

#include <span>
#include <string>
#include <vector>

#include "table/cells.hpp"

namespace hartwave {

/// Where the numbers are in a table, among its titles and settings.
struct Layout {
  Dialect dialect;
  std::vector<std::size_t> columns;    ///< The cells of a row that hold numbers.
  std::size_t first_row = 0;           ///< Among the lines, from 0.
  std::vector<bool> may_be_thousands;  ///< For each column: whether its "1,024" could be read either way.
};

/// Judges by the table's first lines. Throws Failure if they hold no rows of numbers.
[[nodiscard]] Layout find_layout(std::span<const std::string> lines);

}  // namespace hartwave
