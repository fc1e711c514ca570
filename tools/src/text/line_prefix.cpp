#include "text/line_prefix.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <string>

#include "text/hex.hpp"
#include "text/utf8.hpp"

namespace hartwave::tools {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kDecimals = "0123456789";
constexpr std::string_view kHexDigits = "0123456789ABCDEFabcdef";
constexpr std::string_view kBlanks = " \t";
/// No log's prefix is longer, and looking no further keeps a long line quick.
constexpr std::size_t kLongestPrefixBytes = 256;
constexpr std::size_t kLongestNumberDigits = 19;
constexpr std::size_t kLongestProcessDigits = 7;

enum class Kind {
  kBytes,
  kGap,     ///< Says nothing either way.
  kNumber,  ///< These three are the three degrees of LinePrefix.
  kLikely,
  kStamp,
  kLabel,  ///< As sure as a stamp.
};

struct Item {
  Kind kind = Kind::kBytes;
  std::size_t size = 0;
  Way way = Way::kUnsaid;
};

std::size_t run_of(std::string_view text, std::string_view letters) {
  return std::min(text.find_first_not_of(letters), text.size());
}

bool is_letter(char letter) { return std::isalpha(static_cast<unsigned char>(letter)) != 0; }
bool is_in(char letter, std::string_view letters) { return letters.find(letter) != std::string_view::npos; }

std::string_view first_word(std::string_view text) {
  const auto is_in_word = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; };
  return text.substr(0, std::ranges::find_if_not(text, is_in_word) - text.begin());
}

/// `list` has a blank before and after each of its words.
bool is_listed(std::string_view word, std::string_view list) {
  std::string padded = " ";
  for (const unsigned char letter : word) padded += static_cast<char>(std::tolower(letter));
  return list.find(padded + ' ') != std::string_view::npos;
}

/// In a shape, 9 stands for any digit and 5 for one up to 5.
bool has_shape(std::string_view word, std::string_view shape) {
  return std::ranges::equal(word, shape, [](char letter, char wanted) {
    return is_in(wanted, "59") ? letter >= '0' && letter <= wanted : letter == wanted;
  });
}

bool is_clock_time(std::string_view word) { return has_shape(word, "59:59:59") || has_shape(word, "9:59:59"); }

bool is_time_or_date(std::string_view word) {
  constexpr std::array kShapes{
      "59:59"sv,      "9:59"sv,       "59:59:59:99"sv, "59:59:59:999"sv,       "59:59:59:999999"sv,
      "9999-59-59"sv, "59-59-9999"sv, "99-59-59"sv,    "9999-59-59-59-59-59"sv};
  return is_clock_time(word) || std::ranges::any_of(kShapes, [&](auto shape) { return has_shape(word, shape); });
}

bool is_whole_frame(std::string_view word) {
  const std::optional<Bytes> bytes = try_hex(word);
  return bytes && link::parse_frame(*bytes);
}

/// Whether the sign after a line's first word differs from what lies between the bytes: "7: 02 80", "7,02 80".
bool is_set_off(std::string_view after) {
  if (after.starts_with(')')) return true;
  if (after.starts_with(": ") || after.starts_with(":\t")) return after.find(": ", 1) == std::string_view::npos;
  if (after.empty() || !is_in(after.front(), ",;\t:-")) return false;
  const std::string_view rest = after.substr(1, after.find_last_not_of(",;\t "));
  return !is_in(after.front(), rest) && rest.size() > 3;
}

/// A time, a date or a count.
Item digits_item(std::string_view text) {
  std::string_view word = text.substr(0, run_of(text, "0123456789:-/.TZ+_"));
  // A comma may stand for the point.
  if (const std::string_view after = text.substr(word.size()); after.starts_with(',')) {
    const std::size_t end = 1 + run_of(after.substr(1), kDecimals);
    const bool is_fraction = end == 4 || (end > 1 && end < after.size() && is_in(after[end], " \t;]"));
    if (is_fraction && !is_in('.', word) && !is_whole_frame(after.substr(1, end - 1)) &&
        (is_in(':', word) || !is_in(',', after.substr(end)))) {
      return {Kind::kLikely, word.size() + end};
    }
  }
  // An exponent, as in 1.5E-03.
  if (const std::string_view after = text.substr(word.size());
      is_in('.', word) && after.size() > 2 && is_in(after[0], "eE") && is_in(after[1], "+-")) {
    return {Kind::kStamp, word.size() + 2 + run_of(after.substr(2), kDecimals)};
  }
  while (is_in(word.back(), ":-+T")) word.remove_suffix(1);
  const std::string_view after = text.substr(word.size());
  const std::string_view unit = first_word(after);
  if (is_listed(unit, " s ms us ns am pm ")) return {Kind::kStamp, word.size() + unit.size()};
  const bool runs_on = !unit.empty() || (after.size() > 1 && is_in(after[0], ":-") && is_in(after[1], kHexDigits));
  if (word.find_first_of("./TZ_") != std::string_view::npos) {
    // Where bytes follow at once, as in 1.5:02:80, nothing says where they begin.
    const std::size_t point = word.rfind('.');
    const bool is_plain = point == std::string_view::npos || std::ranges::count(word.substr(point), ':') <= 2;
    return unit.empty() && is_plain && std::ranges::count(word, '.') <= 3 ? Item{Kind::kStamp, word.size()} : Item{};
  }
  if (!runs_on && is_time_or_date(word)) return {Kind::kLikely, word.size()};
  return {};
}

/// A word of hex digits: the first bytes, or else a count, an offset or a port's letter.
Item hex_word_item(std::string_view word, std::string_view after) {
  if (word.size() > kLongestNumberDigits || is_whole_frame(word)) return {};
  if (is_listed(word, " dec feb dce ")) return {Kind::kLabel, word.size()};
  const bool is_decimal = run_of(word, kDecimals) == word.size();
  if (is_decimal) return {is_set_off(after) ? Kind::kLikely : Kind::kNumber, word.size()};
  const bool names_a_side = word.size() == 1 && (after.starts_with(": ") || after.starts_with('>') ||
                                                 after.starts_with('<') || after.starts_with("->"));
  return names_a_side ? Item{Kind::kLabel, word.size()} : Item{};
}

/// A label, unless it could be a byte with a slip of the finger in it.
Item word_item(std::string_view word, std::string_view after) {
  if (is_listed(word, " tx txd t w s out send sent sending write wrote request req ") && !after.starts_with('=')) {
    return {Kind::kLabel, word.size(), Way::kOut};
  }
  if (is_listed(word, " rx rxd r in recv rcvd received receive read reply response resp rsp ")) {
    return {Kind::kLabel, word.size(), Way::kIn};
  }
  if (is_listed(word, " len length size count n seq no t ts time ") ||
      (is_listed(word, " from to ") && after.starts_with('='))) {
    const std::size_t gap = run_of(after, " =:");
    const std::string_view number = first_word(after.substr(gap));
    const bool is_count = run_of(number, kDecimals) == number.size() && !is_whole_frame(number);
    return {Kind::kLabel,
            word.size() + (is_count && !is_in('.', after.substr(gap + number.size(), 1)) ? gap + number.size() : 0)};
  }
  const auto others =
      static_cast<std::size_t>(std::ranges::count_if(word, [](char c) { return !is_in(c, kHexDigits); }));
  const bool is_all_letters = std::ranges::all_of(word, is_letter) && word.find("FF") == std::string_view::npos;
  const bool has_accent_next = !after.empty() && static_cast<unsigned char>(after.front()) >= 0xC3;
  const bool is_label =
      (is_all_letters && has_accent_next) || is_listed(word, " am pm pc to at on of is ") || word.size() == 1 ||
      (word.size() > 2 && (is_all_letters || (others > 1 && word.size() - others < 8))) || after.starts_with(": ");
  return is_label && is_letter(word.front()) ? Item{Kind::kLabel, word.size()} : Item{};
}

/// Brackets hold a stamp or a label, but may also hold all the bytes, or each one.
Item bracket_item(std::string_view text) {
  const std::size_t close = text.find(")]>}"[("([<{"sv).find(text.front())]);
  if (close == std::string_view::npos) return {};
  std::string_view inside = text.substr(1, close - 1);
  inside.remove_prefix(run_of(inside, kBlanks));
  const std::string_view after = text.substr(close + 1);
  const std::string_view next = after.substr(run_of(after, " \t,;"));
  const bool is_one_of_many = inside.size() == 2 && next.size() > 3 && next[0] == text[0] && next[3] == text[close] &&
                              try_hex(next.substr(1, 2));
  if (is_one_of_many && try_hex(inside)) return {};
  if (!inside.empty() && run_of(inside, kDecimals) == inside.size() && !next.empty() && !is_whole_frame(inside)) {
    return {after.starts_with(':') ? Kind::kLabel : Kind::kLikely, close + 1};
  }
  const bool is_stamp = is_time_or_date(inside.substr(0, inside.find(' ')));
  const bool is_list =
      std::ranges::count_if(inside, [](char each) { return is_in(each, " ,"); }) >= 4 &&
      std::ranges::count_if(inside, [](char each) { return !is_in(each, kHexDigits) && !is_in(each, " ,x'"); }) <= 1;
  if (!is_stamp && (is_list || try_hex(inside))) return {};
  return {is_stamp || !is_letter(text[1]) ? Kind::kStamp : Kind::kLabel, close + 1,
          word_item(is_letter(text[1]) ? first_word(inside) : "?", {}).way};
}

Item arrow_item(std::string_view text) {
  for (const std::string_view arrow : {"→"sv, "⇒"sv, "»"sv, "▶"sv, "↑"sv}) {
    if (text.starts_with(arrow)) return {Kind::kLabel, arrow.size(), Way::kOut};
  }
  for (const std::string_view arrow : {"←"sv, "⇐"sv, "«"sv, "◀"sv, "↓"sv}) {
    if (text.starts_with(arrow)) return {Kind::kLabel, arrow.size(), Way::kIn};
  }
  const std::string_view arrow = text.substr(0, run_of(text, "<>-="));
  if (arrow.find_first_of("<>") == std::string_view::npos) return {};
  // The B of A->B.
  const std::string_view after = text.substr(arrow.size());
  const bool names_a_side = first_word(after).size() == 1 && is_letter(after.front());
  return {Kind::kLabel, arrow.size() + (names_a_side ? 1 : 0), is_in('>', arrow) ? Way::kOut : Way::kIn};
}

/// Who wrote a line of a system's log: "pi hart[1202]: ", "D/HART( 1234): ". No word of it may look like a byte.
Item source_item(std::string_view text) {
  constexpr int kMostWords = 3;
  const std::size_t colon = text.find(": ");
  if (colon == std::string_view::npos || !is_letter(text.front())) return {};
  std::string_view source = text.substr(0, colon);
  for (int words = 1; !source.empty(); ++words) {
    const std::string_view word = source.substr(0, source.find(' '));
    source.remove_prefix(word.size());
    source.remove_prefix(run_of(source, " "));
    const bool is_process = source.empty() && word.ends_with(')');
    const bool is_hex = word.size() > 1 && run_of(word, "0123456789ABCDEFabcdefx,:-") + 1 >= word.size();
    if (words > kMostWords || (is_hex && !is_process)) return {};
  }
  return {Kind::kLabel, colon + 1};
}

Item next_item(std::string_view text) {
  const bool opens_angle = text.starts_with('<') && !first_word(text.substr(1)).empty() && is_in('>', text);
  if (is_in(text.front(), "([{") || opens_angle) return bracket_item(text);
  if (const Item arrow = arrow_item(text); arrow.size > 0) return arrow;
  if (static_cast<unsigned char>(text.front()) >= 0x80) {
    // A no-break space or a dash, or else a letter of another language.
    std::string_view rest = text;
    static_cast<void>(take_character(rest));
    const std::size_t size = text.size() - rest.size();
    if (try_hex(text.substr(0, size))) return {Kind::kGap, size};
    return {Kind::kLabel, size + (run_of(rest, kHexDigits) == first_word(rest).size() ? 0 : first_word(rest).size())};
  }
  if (is_in(text.front(), " \t,;:-\"')")) return {Kind::kGap, 1};
  if (is_in(text.front(), "=|+/.@~")) return {Kind::kLabel, text.starts_with("//") ? 0U : 1U};
  if (const Item digits = is_in(text.front(), kDecimals) ? digits_item(text) : Item{}; digits.size > 0) return digits;
  const std::string_view word = first_word(text);
  const std::string_view after = text.substr(word.size());
  if (word.empty() || (after.starts_with('.') && run_of(word, kHexDigits) == word.size())) return {};
  if (run_of(word, kHexDigits) == word.size()) return hex_word_item(word, after);
  return try_hex(word) ? Item{} : word_item(word, after);
}

void extend(LinePrefix& prefix, const Item& item, std::size_t end) {
  prefix.likely_end = prefix.number_end = end;
  if (item.kind != Kind::kLikely) prefix.sure_end = end;
  if (item.way != Way::kUnsaid) prefix.way = item.way;
  prefix.has_stamp_or_way |= item.kind != Kind::kLabel || item.way != Way::kUnsaid;
}

}  // namespace

LinePrefix prefix_of(std::string_view line) {
  // More in a row than "Mar 5 2024" has are bytes, whatever follows them.
  constexpr int kMostNumbersInRow = 2;
  line = line.substr(0, kLongestPrefixBytes);
  LinePrefix prefix;
  int numbers_in_row = 0;
  bool has_time = false;
  bool has_byte = false;
  for (std::size_t end = 0; end < line.size();) {
    Item item = next_item(line.substr(end));
    if (item.size == 0 && has_time && !has_byte) item = source_item(line.substr(end));
    const std::string_view word = line.substr(end, item.size);
    // No time begins in the middle of 25:00:20:00:00:00.
    if (item.kind == Kind::kLikely && numbers_in_row > 0 && is_in(line[end - 1], ":-")) break;
    end += item.size;
    // A line has one time, so the 12:34 that ends "09:00:00 RX 12:34" is bytes.
    const bool is_last = line.find_first_not_of(kBlanks, end) == std::string_view::npos;
    if (item.size == 0 || (item.kind == Kind::kLikely && is_last && (has_time || prefix.way != Way::kUnsaid))) break;
    if (item.kind == Kind::kGap) continue;
    has_time |= is_in(':', word) || std::ranges::count(word, '.') == 1;
    has_byte = item.kind == Kind::kNumber && (has_byte || word.size() <= 2 || word.size() > kLongestProcessDigits);
    if (item.kind == Kind::kNumber) {
      if (++numbers_in_row > kMostNumbersInRow) break;
      if (numbers_in_row == 1) prefix.number_end = end;
      continue;
    }
    numbers_in_row = 0;
    extend(prefix, item, end);
  }
  return prefix;
}

bool holds_clock_time(std::string_view text) {
  if (!is_in(':', text)) return false;
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find_first_of(kBlanks));
    if (is_clock_time(word)) return true;
    text.remove_prefix(std::min(word.size() + 1, text.size()));
  }
  return false;
}

}  // namespace hartwave::tools
