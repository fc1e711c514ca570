#include "text.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace hartwave::stack {
namespace {

template <typename Number, typename... Format>
std::optional<Number> parse_all(std::string_view text, Format... format) {
  Number number{};
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, number, format...);
  if (result.ec != std::errc{} || result.ptr != end) return std::nullopt;
  return number;
}

std::string bare_words(std::string_view text) {
  std::string bare;
  for (const char c : text) {
    const bool is_ascii = static_cast<unsigned char>(c) < 0x80;
    if (c >= 'A' && c <= 'Z') bare += static_cast<char>(c - 'A' + 'a');
    if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || !is_ascii) bare += c;
  }
  return bare;
}

}  // namespace

std::string to_hex(std::uint64_t number, int digits) {
  std::string text;
  for (int shift = 4 * (digits - 1); shift >= 0; shift -= 4) text += "0123456789ABCDEF"[number >> shift & 0xFU];
  return text;
}

std::string to_hex(ByteView bytes) {
  std::string text;
  for (const std::uint8_t byte : bytes) text += to_hex(byte, 2);
  return text;
}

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

std::string printable(std::string_view text) {
  std::string safe;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<std::uint8_t>(text[i]);
    const auto next = static_cast<std::uint8_t>(i + 1 < text.size() ? text[i + 1] : 0);
    if (byte < 0x20 || byte == 0x7F) {
      safe += "\\x" + to_hex(byte, 2);
    } else if (byte == 0xC2 && next >= 0x80 && next < 0xA0) {  // Latin-1's second set of controls
      safe += "\\x" + to_hex(next, 2);
      ++i;
    } else {
      safe += text[i];
    }
  }
  return safe;
}

std::string in_quotes(std::string_view text) { return '"' + printable(text) + '"'; }

bool same_words(std::string_view one, std::string_view other) {
  const std::string bare = bare_words(one);
  return bare.empty() ? one == other : bare == bare_words(other);
}

std::string joined(const std::vector<std::string>& items, std::string_view last_separator) {
  std::string text;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (i > 0) text += i + 1 == items.size() ? last_separator : ", ";
    text += items[i];
  }
  return text;
}

}  // namespace hartwave::stack
