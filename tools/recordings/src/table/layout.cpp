#include "table/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <climits>

#include "hartwave/analysis/failure.hpp"
#include "recordings/limits.hpp"
#include "table/decimal_mark.hpp"

namespace hartwave {
namespace {

using Cells = std::vector<std::string_view>;
using Rows = std::vector<Cells>;

/// Settings come first, so the last of the lines show best what a row looks like.
Rows last_rows(std::span<const std::string> lines, char delimiter) {
  constexpr std::size_t kMostRows = 400;
  Rows rows;
  Cells cells;
  for (std::size_t at = lines.size(); at > lines.size() / 2 && rows.size() < kMostRows; --at) {
    split_cells(lines[at - 1], delimiter, cells);
    if (!std::ranges::all_of(cells, &std::string_view::empty)) rows.push_back(cells);
  }
  return rows;
}

/// The right delimiter leaves the most numbers and the least other text.
char best_delimiter(std::span<const std::string> lines) {
  char best = 0;
  int best_score = INT_MIN;
  for (const char delimiter : {'\t', ';', '|', ',', ' '}) {
    int score = 0;
    for (const Cells& row : last_rows(lines, delimiter)) {
      const auto numbers = std::ranges::count_if(row, [](auto cell) { return parse_cell(cell).has_value(); });
      const auto texts = std::ssize(row) - numbers - std::ranges::count_if(row, &std::string_view::empty);
      score += numbers == 0 ? 0 : static_cast<int>(std::max<std::ptrdiff_t>(4 * numbers - 3 * texts, 1));
    }
    if (score <= best_score) continue;
    best = delimiter;
    best_score = score;
  }
  return best;
}

/// No one writes two whole numbers as "-0,5", "24,031" or "1,5e-3".
bool is_cut_number(std::string_view before, std::string_view after) {
  return before == "-0" || (after.size() > 1 && after[0] == '0') ||
         (parse_cell(after) && after.find_first_of("eE") != std::string_view::npos);
}

/// Whether cutting at commas has cut numbers in two.
bool commas_are_decimal(const Rows& rows, bool has_two_headings) {
  bool all_look_like_volts = !has_two_headings;
  bool has_cut_number = false;
  bool has_lone_number = false;
  bool has_pair = false;
  for (const Cells& row : rows) {
    if (std::ranges::any_of(row, [](auto cell) { return cell.find_first_of(".,") != cell.npos; })) return false;
    has_lone_number = has_lone_number || (row.size() == 1 && parse_cell(row[0]));
    if (row.size() < 2 || !parse_cell(row[0])) continue;
    const bool is_padded = row[0].size() > 1 && row[0][0] == '0';
    if (is_padded || row[1].empty() || !is_digit(row[1][0])) return false;
    has_pair = true;
    all_look_like_volts = all_look_like_volts && row.size() == 2 && row[0].size() <= 2 && row[1].size() > row[0].size();
    for (std::size_t k = 1; k < row.size(); k += 2)
      has_cut_number = has_cut_number || is_cut_number(row[k - 1], row[k]);
  }
  // Whole numbers that climb row by row are an index or times, whatever is beside them.
  const bool climbs = std::ranges::adjacent_find(rows, {}, [](const Cells& row) { return row[0]; }) == rows.end();
  return has_pair && (has_lone_number || ((has_cut_number || all_look_like_volts) && !climbs));
}

std::vector<std::size_t> columns_of_numbers(const Rows& rows) {
  std::vector<std::size_t> numbers;
  std::vector<std::size_t> texts;
  std::size_t rows_with_numbers = 0;
  for (const Cells& row : rows) {
    if (std::ranges::none_of(row, [](auto cell) { return parse_cell(cell).has_value(); })) continue;
    ++rows_with_numbers;
    numbers.resize(std::max(numbers.size(), row.size()));
    texts.resize(numbers.size());
    for (std::size_t column = 0; column < row.size(); ++column) {
      if (!row[column].empty()) ++(parse_cell(row[column]) ? numbers : texts)[column];
    }
  }
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < numbers.size() && 2 * rows_with_numbers > rows.size(); ++column) {
    if (3 * numbers[column] > rows_with_numbers && numbers[column] > 3 * texts[column]) columns.push_back(column);
  }
  return columns;
}

/// A setting can look like a row, but not several in a row.
std::size_t find_first_row(std::span<const std::string> lines, const Layout& layout) {
  constexpr int kConvincingRun = 6;
  std::size_t first = lines.size();
  int run = 0;
  Cells cells;
  for (std::size_t at = 0; at < lines.size() && run < kConvincingRun; ++at) {
    split_cells(lines[at], layout.dialect.delimiter, cells);
    cells.resize(std::max(cells.size(), layout.columns.back() + 1));
    const auto is_empty = [&](std::size_t column) { return cells[column].empty(); };
    if (std::ranges::all_of(layout.columns, is_empty)) continue;
    const auto is_text = [&](std::size_t column) { return !is_empty(column) && !parse_cell(cells[column]); };
    if (is_empty(layout.columns.front()) || std::ranges::any_of(layout.columns, is_text)) {
      run = 0;
    } else if (run++ == 0) {
      first = at;
    }
  }
  return first;
}

}  // namespace

Layout find_layout(std::span<const std::string> lines) {
  Layout layout{.dialect{.delimiter = best_delimiter(lines)}};
  Rows rows = last_rows(lines, layout.dialect.delimiter);
  const bool has_two_headings = !lines.empty() && lines[0].find(',') != std::string::npos && !parse_cell(lines[0]);
  if (layout.dialect.delimiter == ',' && commas_are_decimal(rows, has_two_headings)) {
    if (std::ranges::any_of(rows, [](const Cells& row) { return row.size() > 2; })) {
      throw Failure("its commas both part the columns and mark the decimals: save it with semicolons or tabs");
    }
    layout.dialect.delimiter = '\t';
    rows = last_rows(lines, '\t');
  }
  layout.columns = columns_of_numbers(rows);
  if (!layout.columns.empty()) layout.first_row = find_first_row(lines, layout);
  if (layout.columns.empty() || layout.first_row == lines.size()) {
    throw Failure("it is not audio but text, and no rows of numbers begin near its top");
  }
  // Each channel may have its own times beside it, and there may be an index.
  if (layout.columns.size() > 2 * kMostInstrumentChannels + 1) {
    throw Failure(
        fmt::format("it has {} columns of numbers, and {} channels are allowed: a table has one row for "
                    "each instant",
                    layout.columns.size(), kMostInstrumentChannels));
  }
  find_decimal_mark(lines, layout);
  return layout;
}

}  // namespace hartwave
