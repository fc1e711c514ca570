#include "text/log_cells.hpp"
#include "formats/cells.hpp"
#include "stack/strings.hpp"

#include <algorithm>
#include <string>

namespace hartwave {
namespace {

/// In small letters, with one blank before, between and after the words.
std::string words_in(std::string_view cell) {
  std::string words = " ";
  for (const char letter : ascii_lower(cell)) {
    const char next = is_alnum(letter) ? letter : ' ';
    if (next != ' ' || words.back() != ' ') words += next;
  }
  return words.back() == ' ' ? words : words + ' ';
}

bool has(std::string_view words, std::string_view part) { return words.find(part) != std::string_view::npos; }

bool mentions_error(const std::string& words) {
  const auto is_stated = [&](const std::string& word) {
    const auto is_denied_by = [&](const char* denial) { return has(words, word + denial + ' '); };
    return has(words, word) && !has(words, " no" + word) && !has(words, " no " + word) &&
           std::ranges::none_of(std::initializer_list<const char*>{"0", "no", "none", "false", "ok", "odd", "bit"},
                                is_denied_by);
  };
  if (has(words, "error") || has(words, " err ")) return is_stated("error ") || is_stated(" err ");
  return words == " parity " || words == " framing " || words == " pe ";
}

/// With no error, the cell is empty or says "no". Any other word counts as "yes", since it may be in any language.
bool is_error_flag_set(std::string_view cell) {
  const std::string words = words_in(cell);
  if (words == " ") return std::ranges::any_of(cell, [](unsigned char letter) { return letter >= 0x80; });
  const bool is_number = words.find_first_not_of(" 0123456789abcdefx") == std::string::npos;
  if (is_number) return words == " 1 " || words == " x ";
  return !has(words, " no ") && !has(" n a none null nan false falsch faux falso nein non ok ", words);
}

}  // namespace

std::vector<std::string_view> cells_in(std::string_view line, bool splits_at_blanks) {
  char separator = splits_at_blanks ? ' ' : '\n';
  for (const char each : {',', ';', '\t'}) {
    if (line.find(each) != std::string_view::npos) separator = each;
  }
  Cells cells;
  split_cells(line, separator, cells);
  if (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

bool is_error_heading(std::string_view line) { return has(words_in(line), "err") && cells_in(line, false).size() > 1; }

std::optional<link::Problem> mark_in(std::string_view row, std::string_view heading) {
  const std::vector<std::string_view> titles = cells_in(heading, false);
  const std::vector<std::string_view> cells = cells_in(row, false);
  for (std::size_t column = 0; column < cells.size(); ++column) {
    const std::string words = words_in(cells[column]);
    const std::string title = column < titles.size() ? words_in(titles[column]) : "";
    const bool is_ticked = (has(title, "error") || has(title, "err ")) && is_error_flag_set(cells[column]);
    if (!is_ticked && !mentions_error(words)) continue;
    const bool is_framing = has(words, "fram") || (!has(words, "parity") && has(title, "fram"));
    return is_framing ? link::Problem::kFraming : link::Problem::kParity;
  }
  return std::nullopt;
}

}  // namespace hartwave
