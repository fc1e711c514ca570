#include "table/labels.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace hartwave {
namespace {

using Names = std::span<const std::string_view>;
template <std::size_t Size>
constexpr auto names(const std::string_view (&list)[Size]) {
  return std::to_array(list);
}

// A blank in a setting's name stands for a blank, an underscore, a dash or nothing.
constexpr auto kIntervalNames =
    names({"sample interval", "sampling interval", "sample period", "sampling period", "time step", "time interval",
           "time increment", "x increment", "increment", "x incr", "t inc", "delta t", "delta x", "dt", "h resolution",
           "abtast intervall", "intervalo de muestreo", "intervalle d'échantillonnage", "interval"});
constexpr auto kRateNames =
    names({"sample rate", "sampling rate", "sample frequency", "sampling frequency", "fs", "abtast rate",
           "abtast frequenz", "frecuencia de muestreo", "fréquence d'échantillonnage", "rate"});
constexpr auto kTimeUnitNames = names({"horizontal units", "horizontal unit", "x units", "x unit", "h unit"});
constexpr auto kValueUnitNames = names({"vertical units", "vertical unit", "y units", "y unit", "v unit"});
constexpr auto kTimeWords = names(
    {"t", "time", "timestamp", "zeit", "temps", "tiempo", "tempo", "tijd", "tid", "czas", "Время", "时间", "時間"});
constexpr auto kVoltageWords = names({"voltage", "spannung", "tension", "tensione", "voltaje", "电压", "電圧"});

constexpr std::size_t kNone = std::string_view::npos;
/// Settings beside the rows end before this many.
constexpr std::size_t kRowsWithSettings = 40;

bool is_small_letter(char character) { return character >= 'a' && character <= 'z'; }

/// Where the name ends, if it stands at `at` as whole words.
std::size_t match_at(std::string_view lower, std::size_t at, std::string_view name) {
  for (const char wanted : name) {
    const char found = at < lower.size() ? lower[at] : '\0';
    if (wanted == ' ' ? found == ' ' || found == '_' || found == '-' : found == wanted) {
      ++at;
    } else if (wanted != ' ') {
      return kNone;
    }
  }
  return at < lower.size() && is_small_letter(lower[at]) ? kNone : at;
}

/// Where the first of the names ends in the line. A lone word counts only where no other word leads up to it, since
/// "baud rate" is not the rate.
std::size_t find_name(std::string_view line, Names wanted) {
  const std::string lower = ascii_lower(line);
  for (const std::string_view name : wanted) {
    for (std::size_t at = lower.find(name[0]); at != kNone; at = lower.find(name[0], at + 1)) {
      if (at >= 1 && is_small_letter(lower[at - 1])) continue;
      const bool follows_word =
          at >= 2 && (lower[at - 1] == ' ' || lower[at - 1] == '_') && is_small_letter(lower[at - 2]);
      if (follows_word && name.find(' ') == kNone) continue;
      if (const std::size_t end = match_at(lower, at, name); end != kNone) return end;
    }
  }
  return kNone;
}

/// The unit that the text begins with. "MS/s" is a rate, though "ms" is a time.
Unit leading_unit(std::string_view text) {
  text = text.substr(0, text.find_first_of(";,\t0123456789"));
  const std::vector<std::string> words = words_of(text);
  if (words.empty()) return {};
  return unit_named(ascii_lower(text).find("s/s") != kNone && words[0].size() <= 2 ? words[0] + 'a' : words[0]);
}

/// "48,000" and "48.000" are thousands to some and a fraction to others. Before a prefix, as in "48.000 kHz", a
/// fraction is far likelier.
std::optional<Number> parse_setting(std::string_view digits, Unit unit, const Dialect& dialect) {
  const std::size_t mark = digits.find_first_of(".,");
  const bool is_unclear = unit.scale == 1 && mark <= 3 && digits.size() == mark + 4 && !digits.starts_with('0') &&
                          std::ranges::all_of(digits.substr(mark + 1), is_digit);
  return parse_cell(digits, is_unclear && (digits[mark] == ',' || dialect.has_decimal_commas) ? digits[mark] : '\0');
}

/// Reads what follows a setting's name: ": 48 kHz", " (ms),0.02", ",CH1:2e-6 CH2:2e-6". In seconds or hertz.
std::optional<Number> value_after_name(std::string_view text, const Dialect& dialect) {
  const auto skip = [&](std::string_view these) {
    text.remove_prefix(std::min(text.find_first_not_of(these), text.size()));
  };
  Unit unit;
  skip(" _");
  if (text.starts_with('(') || text.starts_with('[')) {
    const std::size_t end = std::min(text.find_first_of(")]"), text.size());
    unit = leading_unit(text.substr(0, end));
    text.remove_prefix(end);
  }
  const std::string_view before = text;
  skip(")]:=,;|\t\" ");
  const bool is_quoted = before.substr(0, before.size() - text.size()).ends_with('"');
  if (const std::size_t colon = text.substr(0, 8).find(':'); colon != kNone) text.remove_prefix(colon + 1);

  std::string_view digits = text.substr(
      0, text.find_first_not_of(dialect.delimiter != ',' || is_quoted ? "0123456789+-eE.," : "0123456789+-eE."));
  while (digits.ends_with(',')) digits.remove_suffix(1);
  text.remove_prefix(digits.size());
  skip(",;\t\" ");
  if (unit.quantity == Quantity::kUnknown) unit = leading_unit(text);
  const auto number = parse_setting(digits, unit, dialect);
  if (!number || !std::isnormal(number->value) || number->value < 0) return std::nullopt;
  return Number{number->value * unit.scale, unit};
}

/// A setting's value follows its name, or stands in the cell below it.
std::optional<double> find_setting(std::span<const std::string> lines, Names wanted, const Layout& layout) {
  const char delimiter = layout.dialect.delimiter;
  std::vector<std::string_view> cells;
  for (std::size_t at = 0; at < lines.size(); ++at) {
    const std::string_view line = lines[at];
    const std::size_t end = find_name(line, wanted);
    if (end == kNone) continue;
    if (const auto number = value_after_name(line.substr(end), layout.dialect)) return number->value;

    split_cells(line.substr(0, end), delimiter, cells);
    const std::size_t column = cells.size() - 1;
    const auto below = std::ranges::find_if_not(lines.subspan(at + 1), &std::string::empty);
    if (below == lines.end() || std::ranges::count(layout.columns, column) != 0) continue;
    split_cells(*below, delimiter, cells);
    const Unit unit = leading_unit(line.substr(end));
    const auto number = column < cells.size() ? parse_setting(cells[column], unit, layout.dialect) : std::nullopt;
    if (number && number->value > 0) return number->value * unit.scale;
  }
  return std::nullopt;
}

/// The units in such a line as "Vertical Units,CH1:V CH2:mV".
std::vector<Unit> find_units(std::span<const std::string> lines, Names wanted) {
  std::vector<Unit> units;
  for (const std::string_view line : lines) {
    const std::size_t end = find_name(line, wanted);
    if (end == kNone) continue;
    for (const std::string& word : words_of(line.substr(end))) {
      // Other units, such as "A" or "mA", keep their place. Channels' names and exponents do not.
      const Unit unit = unit_named(word);
      const std::string lower = ascii_lower(word);
      if (unit.quantity != Quantity::kUnknown || (word.size() <= 2 && lower != "ch" && lower != "e"))
        units.push_back(unit);
    }
    break;
  }
  return units;
}

/// Where blanks part the cells, a heading may hold blanks of its own, or follow a comment mark.
std::vector<std::string_view> split_headings(std::string_view line, const Layout& layout) {
  std::vector<std::string_view> cells;
  if (layout.dialect.delimiter != ' ') {
    split_cells(line, layout.dialect.delimiter, cells);
    return cells;
  }
  line.remove_prefix(std::min(line.find_first_not_of("#%; "), line.size()));
  const std::size_t width = layout.columns.back() + 1;
  for (const char delimiter : {' ', '\t', ','}) {
    split_cells(line, delimiter, cells);
    if (cells.size() == width) return cells;
  }
  cells.clear();
  for (std::size_t end = 0; (end = line.find_first_of(")]")) != kNone; line.remove_prefix(end + 1)) {
    cells.push_back(line.substr(0, end + 1));
  }
  if (cells.size() != width) cells.clear();
  return cells;
}

bool has_word(std::string_view text, Names wanted) {
  return std::ranges::any_of(words_of(ascii_lower(text)),
                             [&](const std::string& word) { return std::ranges::count(wanted, word) != 0; });
}

/// Names and units take up to three lines, and the nearest to the rows counts most.
std::vector<Heading> read_headings(std::span<const std::string> above, const Layout& layout) {
  std::vector<Heading> headings(layout.columns.size());
  int lines_left = 3;
  for (auto line = above.rbegin(); line != above.rend() && lines_left > 0; ++line) {
    if (words_of(*line).empty()) continue;
    --lines_left;
    const std::vector<std::string_view> cells = split_headings(*line, layout);
    for (std::size_t k = 0; k < headings.size() && layout.columns.back() < cells.size(); ++k) {
      const std::string cell = with_narrow_forms(cells[layout.columns[k]]);
      // A setting, such as "Range: 50 mV", is no heading.
      const bool is_setting = cell.find_first_of(":=") != kNone && cell.find_first_of("([") == kNone;
      if (is_setting || parse_cell(cell)) continue;
      if (headings[k].unit.quantity == Quantity::kUnknown) headings[k].unit = unit_in_heading(cell);
      headings[k].names_time = headings[k].names_time || has_word(cell, kTimeWords);
      headings[k].names_current = headings[k].names_current || names_current(cell);
      // Brackets would hold a unit that is not known here, such as "counts".
      if (has_word(cell, kVoltageWords) && cell.find_first_of("([") == kNone) headings[k].names_voltage = true;
    }
  }
  return headings;
}

}  // namespace

Labels read_labels(std::span<const std::string> lines, const Layout& layout) {
  Labels labels{.headings = read_headings(lines.first(layout.first_row), layout)};
  lines = lines.first(std::min(lines.size(), layout.first_row + kRowsWithSettings));
  const std::optional<double> interval_s = find_setting(lines, kIntervalNames, layout);
  labels.rate_hz = interval_s ? 1 / *interval_s : find_setting(lines, kRateNames, layout);
  labels.is_rate_of_rows = interval_s.has_value();
  const std::vector<Unit> time_units = find_units(lines, kTimeUnitNames);
  if (!time_units.empty()) labels.time_unit = time_units.front();
  labels.value_units = find_units(lines, kValueUnitNames);
  return labels;
}

std::optional<double> rate_in_line(std::string_view line) {
  const std::array lines{std::string{line}};
  return find_setting(lines, kRateNames, {});
}

}  // namespace hartwave
