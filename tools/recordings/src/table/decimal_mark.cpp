#include "table/decimal_mark.hpp"

#include <algorithm>
#include <cmath>

namespace hartwave {
namespace {

bool could_group_thousands(std::string_view cell, std::size_t mark_at) {
  const std::size_t first_digit = cell.find_first_of("0123456789");
  if (first_digit >= mark_at || mark_at - first_digit > 3 || cell[first_digit] == '0') return false;
  const std::string_view rest = cell.substr(mark_at + 1);
  return std::ranges::find_if_not(rest, is_digit) - rest.begin() == 3 && rest.find_first_of("eE") != 3;
}

/// How one column uses a point, or a comma.
struct Use {
  bool occurs = false;
  bool is_decimal = false;    ///< As in "0,125", "1,5" or "1.024,000".
  bool is_grouping = false;   ///< As in "1,024,000" or "1,024.5".
  bool has_hundreds = false;  ///< The likes of "998", beside which "1,024" is a thousand and more.

  void learn(std::string_view cell, double value, char mark) {
    const std::size_t at = cell.find(mark);
    const std::size_t last = cell.find_last_of(".,");
    has_hundreds = has_hundreds || (last == std::string_view::npos && std::abs(value) >= 100);
    if (at == std::string_view::npos) return;
    occurs = true;
    is_grouping = is_grouping || at != last;
    is_decimal = is_decimal || (at == last && (cell.find_first_of(".,") != at || !could_group_thousands(cell, at)));
  }
  [[nodiscard]] bool shows_grouping() const { return is_grouping || (occurs && has_hundreds); }
  [[nodiscard]] bool could_be_either() const { return occurs && !is_decimal && !is_grouping; }
};

}  // namespace

void find_decimal_mark(std::span<const std::string> lines, Layout& layout) {
  std::vector<Use> points(layout.columns.size());
  std::vector<Use> commas(layout.columns.size());
  std::vector<std::string_view> cells;
  for (const std::string& line : lines.subspan(layout.first_row)) {
    split_cells(line, layout.dialect.delimiter, cells);
    for (std::size_t k = 0; k < points.size() && layout.columns[k] < cells.size(); ++k) {
      const std::string_view cell = cells[layout.columns[k]];
      const std::optional<Number> number = parse_cell(cell);
      // A clock's stamp, or a mark of a missing reading, is often written by another program than the values.
      if (!number || number->is_time_of_day || std::isnan(number->value)) continue;
      points[k].learn(cell, number->value, '.');
      commas[k].learn(cell, number->value, ',');
    }
  }

  const bool point_is_decimal = std::ranges::any_of(points, &Use::is_decimal);
  const bool comma_is_decimal = std::ranges::any_of(commas, &Use::is_decimal);
  char& grouping = layout.dialect.grouping;
  if (!comma_is_decimal && (point_is_decimal || std::ranges::any_of(commas, &Use::shows_grouping))) {
    grouping = ',';
  } else if (!point_is_decimal && (comma_is_decimal || std::ranges::any_of(points, &Use::shows_grouping))) {
    grouping = '.';
  }
  layout.dialect.has_decimal_commas = grouping == '.' || (grouping == 0 && std::ranges::any_of(commas, &Use::occurs));
  for (std::size_t k = 0; k < points.size(); ++k) {
    layout.may_be_thousands.push_back(grouping == 0 && (points[k].could_be_either() || commas[k].could_be_either()));
  }
}

}  // namespace hartwave
