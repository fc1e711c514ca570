#pragma once

#include <span>
#include <string>
#include <vector>

#include "table/cells.hpp"

namespace hartwave {

/// How a table is written, and where its numbers are among its titles and settings.
struct Layout {
  std::vector<std::string> tags;  ///< Before each row's numbers, as for Arduino's plotter: the "A0:" of "A0:512".
  char delimiter = '\t';          ///< A blank stands for any run of blanks and tabs.
  char grouping = 0;              ///< The mark between thousands, if any. Else a point or a comma is the decimal mark.
  bool has_decimal_commas = false;
  std::vector<std::size_t> columns;    ///< The cells of a row that hold numbers.
  std::size_t first_row = 0;           ///< Among the lines, from 0.
  std::vector<bool> may_be_thousands;  ///< For each column: whether its "1,024" could be read either way.

  [[nodiscard]] std::string without_tags(std::string_view line) const;
  /// Replaces `cells` with one for each of the columns, which is empty where the line is too short.
  void split_row(std::string_view line, Cells& cells) const;
};

/// Judges by the table's first lines, and takes the tags out of them. Throws Failure if they hold no rows of numbers.
[[nodiscard]] Layout find_layout(std::span<std::string> lines);

}  // namespace hartwave
