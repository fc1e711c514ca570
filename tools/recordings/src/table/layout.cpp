#include "table/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "hartwave/analysis/failure.hpp"
#include "recordings/limits.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

using Lines = std::span<const std::string>;

/// Settings come first, so the last lines that are not blank show best what a row looks like.
std::vector<std::string> last_rows(Lines lines) {
  constexpr std::size_t kMaxRows = 400;
  std::vector<std::string> rows;
  for (std::size_t at = lines.size(); at > lines.size() / 2 && rows.size() < kMaxRows; --at) {
    if (lines[at - 1].find_first_not_of("\t;|, \"'") != kNowhere) rows.push_back(lines[at - 1]);
  }
  return rows;
}

bool is_in_word(char character) { return is_alnum(character) || character == '_'; }

/// A tag is words that begin with letters, and then a colon or an equals sign before a number.
std::vector<std::string> tags_in(std::string_view line) {
  std::vector<std::string> tags;
  std::size_t begin = kNowhere;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const char character = line[at];
    if (is_in_word(character)) {
      const bool begins_word = at == 0 || !is_in_word(line[at - 1]);
      if (begins_word) begin = is_ascii_letter(character) ? std::min(begin, at) : kNowhere;
    } else if (character != ' ') {
      if (begin != kNowhere && (character == ':' || character == '=')) {
        const std::size_t next = line.find_first_not_of(" \t+-", at + 1);
        if (next < line.size() && is_digit(line[next])) tags.emplace_back(line.substr(begin, at + 1 - begin));
      }
      begin = kNowhere;
    }
  }
  return tags;
}

/// A setting looks like a tag too, so only those count that most rows share.
std::vector<std::string> common_tags(Lines rows) {
  std::vector<std::vector<std::string>> found;
  for (const std::string& row : rows) found.push_back(tags_in(row));
  for (const std::vector<std::string>& tags : found) {
    if (2 * std::ranges::count(found, tags) > std::ssize(found)) return tags;
  }
  return {};
}

/// What one delimiter makes of the rows.
struct Split {
  char delimiter = 0;
  std::ptrdiff_t score = 0;  ///< The right delimiter leaves the most numbers and the least other text.
  std::vector<std::size_t> columns;
};

Split split_by(char delimiter, Lines rows) {
  Split split{.delimiter = delimiter};
  std::vector<std::size_t> numbers;
  std::vector<std::size_t> texts;
  std::size_t rows_with_numbers = 0;
  Cells cells;
  for (const std::string& row : rows) {
    split_cells(row, delimiter, cells);
    const auto row_numbers = std::ranges::count_if(cells, is_number);
    if (row_numbers == 0) continue;
    ++rows_with_numbers;
    // A number outweighs a text, so that a column of labels does not count against its delimiter.
    split.score += std::max<std::ptrdiff_t>(4 * row_numbers - 3 * std::ranges::count_if(cells, is_text), 1);
    numbers.resize(std::max(numbers.size(), cells.size()));
    texts.resize(numbers.size());
    for (std::size_t k = 0; k < cells.size(); ++k) {
      if (!cells[k].empty()) ++(is_number(cells[k]) ? numbers : texts)[k];
    }
  }
  // A column of numbers may have many holes, but little text: settings beside the rows mix the two.
  for (std::size_t k = 0; k < numbers.size() && 2 * rows_with_numbers > rows.size(); ++k) {
    if (3 * numbers[k] > rows_with_numbers && numbers[k] > 3 * texts[k]) split.columns.push_back(k);
  }
  return split;
}

/// No one writes two whole numbers as "-0,5", "24,031" or "1,5e-3".
bool is_cut_number(std::string_view before, std::string_view after) {
  return before == "-0" || (after.size() > 1 && after[0] == '0') ||
         (is_number(after) && after.find_first_of("eE") != kNowhere);
}

/// Whether cutting at commas has cut numbers in two.
bool commas_are_decimal(const std::vector<Cells>& rows, bool has_two_headings) {
  bool all_look_like_volts = !has_two_headings;
  bool has_cut_number = false;
  bool has_lone_number = false;
  bool has_pair = false;
  for (const Cells& row : rows) {
    if (std::ranges::any_of(row, [](auto cell) { return cell.find_first_of(".,") != kNowhere; })) return false;
    has_lone_number = has_lone_number || (row.size() == 1 && is_number(row[0]));
    if (row.size() < 2 || !is_number(row[0])) continue;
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

Split best_split(Lines rows, std::string_view first_line) {
  // Of equal scores, the first wins.
  std::vector<Split> splits;
  for (const char delimiter : {'\t', ';', '|', ',', ' '}) splits.push_back(split_by(delimiter, rows));
  const Split& best = *std::ranges::max_element(splits, {}, &Split::score);
  if (best.delimiter != ',') return best;

  std::vector<Cells> cut_rows;
  for (const std::string& row : rows) split_cells(row, ',', cut_rows.emplace_back());
  if (!commas_are_decimal(cut_rows, first_line.find(',') != kNowhere && !is_number(first_line))) return best;
  if (std::ranges::any_of(cut_rows, [](const Cells& row) { return row.size() > 2; })) {
    throw Failure("it uses commas both as column separators and as decimal marks: save it with semicolons or tabs");
  }
  return splits.front();
}

/// A setting can look like a row, but not several in a row.
std::size_t find_first_row(Lines lines, const Layout& layout) {
  constexpr int kConvincingRun = 6;
  std::size_t first = lines.size();
  int run = 0;
  Cells cells;
  for (std::size_t at = 0; at < lines.size() && run < kConvincingRun; ++at) {
    layout.split_row(lines[at], cells);
    if (std::ranges::all_of(cells, &std::string_view::empty)) continue;
    if (cells.front().empty() || std::ranges::any_of(cells, is_text)) {
      run = 0;
    } else if (run++ == 0) {
      first = at;
    }
  }
  return first;
}

char other_mark(char mark) { return mark == '.' ? ',' : '.'; }

/// How one column uses points and commas.
struct Marks {
  std::set<char> decimal;     ///< As "0,125", "1,5" and "1.024,000" show the comma to be.
  std::set<char> unclear;     ///< As in "1,024".
  bool has_hundreds = false;  ///< The likes of "998", beside which "1,024" is a thousand and more.

  void learn(std::string_view cell) {
    const std::optional<Number> number = parse_cell(cell);
    // A clock's stamp, or a mark of a missing reading, is often written by another program than the values.
    if (!number || number->is_time_of_day || std::isnan(number->value)) return;
    const std::size_t at = cell.find_first_of(".,");
    if (at == kNowhere) {
      has_hundreds = has_hundreds || std::abs(number->value) >= 100;
    } else if (at != cell.find_last_of(".,")) {
      decimal.insert(other_mark(cell[at]));
    } else {
      (could_group_thousands(cell, at) ? unclear : decimal).insert(cell[at]);
    }
  }
};

/// A table has one decimal mark, and the other mark parts thousands. "1,024" alone does not show which is which, so
/// all cells are judged together.
void find_decimal_mark(Lines rows, Layout& layout) {
  std::vector<Marks> columns(layout.columns.size());
  Cells cells;
  for (const std::string& row : rows) {
    layout.split_row(row, cells);
    for (std::size_t k = 0; k < cells.size(); ++k) columns[k].learn(cells[k]);
  }
  Marks all;
  std::set<char> beside_hundreds;
  for (const Marks& column : columns) {
    all.decimal.insert(column.decimal.begin(), column.decimal.end());
    all.unclear.insert(column.unclear.begin(), column.unclear.end());
    if (column.has_hundreds) beside_hundreds.insert(column.unclear.begin(), column.unclear.end());
  }
  if (all.decimal.size() == 1) layout.grouping = other_mark(*all.decimal.begin());
  if (all.decimal.empty() && !beside_hundreds.empty()) layout.grouping = beside_hundreds.contains(',') ? ',' : '.';
  const bool has_commas = all.decimal.contains(',') || all.unclear.contains(',');
  layout.has_decimal_commas = layout.grouping == '.' || (layout.grouping == 0 && has_commas);
  for (const Marks& column : columns) {
    layout.may_be_thousands.push_back(layout.grouping == 0 && !std::ranges::includes(column.decimal, column.unclear));
  }
}

}  // namespace

std::string Layout::without_tags(std::string_view line) const {
  std::string bare;
  for (const std::string& tag : tags) {
    const std::size_t at = line.find(tag);
    if (at == kNowhere) break;
    bare += line.substr(0, at);
    line.remove_prefix(at + tag.size());
  }
  return bare += line;
}

void Layout::split_row(std::string_view line, Cells& cells) const {
  split_cells(line, delimiter, cells);
  cells.resize(columns.back() + 1);
  for (std::size_t k = 0; k < columns.size(); ++k) cells[k] = cells[columns[k]];
  cells.resize(columns.size());
}

Layout find_layout(std::span<std::string> lines) {
  Layout layout{.tags = common_tags(last_rows(lines))};
  for (std::string& line : lines) line = layout.without_tags(line);
  const Split split = best_split(last_rows(lines), lines.empty() ? "" : std::string_view{lines.front()});
  layout.delimiter = split.delimiter;
  layout.columns = split.columns;
  if (!layout.columns.empty()) layout.first_row = find_first_row(lines, layout);
  if (layout.columns.empty() || layout.first_row == lines.size()) {
    throw Failure("it is text, not audio, and has no rows of numbers near the top");
  }
  // Each channel may have its own times beside it, and there may be an index.
  if (layout.columns.size() > 2 * kMaxInstrumentChannels + 1) {
    throw Failure(
        fmt::format("it has {} columns of numbers, and {} channels are allowed: a table has one row for "
                    "each instant",
                    layout.columns.size(), kMaxInstrumentChannels));
  }
  find_decimal_mark(lines.subspan(layout.first_row), layout);
  return layout;
}

}  // namespace hartwave
