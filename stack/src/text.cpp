#include "text.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace hartwave::stack {
namespace {

std::string bare_words(std::string_view text) {
  std::string bare = ascii_lower(text);
  std::erase_if(bare, [](unsigned char byte) { return byte < 0x80 && !is_alnum(byte); });
  return bare;
}

}  // namespace

std::optional<Bytes> parse_hex(std::string_view text) {
  Bytes bytes;
  for (auto at = text.find_first_not_of(' '); at != std::string_view::npos; at = text.find_first_not_of(' ', at + 2)) {
    const auto byte = parse_all<std::uint8_t>(text.substr(at, 2), 16);
    if (!byte || at + 2 > text.size()) return std::nullopt;
    bytes.push_back(*byte);
  }
  return bytes;
}

std::string number_text(double number) {
  if (std::isnan(number)) return "NaN";
  // Left to itself, to_chars would write 100000 as 1e+05.
  const bool is_plain = number == 0 || (std::abs(number) >= 1e-5 && std::abs(number) < 1e15);
  const auto format = is_plain ? std::chars_format::fixed : std::chars_format::scientific;
  std::array<char, 48> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number, format).ptr};
}

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with("0x") || text.starts_with("0X")) return parse_all<std::uint32_t>(text.substr(2), 16);
  return parse_all<double>(text);
}

std::string in_quotes(std::string_view text) { return '"' + printable(text) + '"'; }

bool same_words(std::string_view one, std::string_view other) {
  const std::string bare = bare_words(one);
  return bare.empty() ? one == other : bare == bare_words(other);
}

}  // namespace hartwave::stack
