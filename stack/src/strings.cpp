#include "stack/strings.hpp"

#include <array>
#include <bit>

namespace hartwave {
namespace {

constexpr std::string_view kDigits = "0123456789ABCDEF";
/// The lowest character that needs a sequence of this many bytes.
constexpr std::array<char32_t, 5> kLowestOfLength = {0, 0, 0x80, 0x800, 0x10000};

std::optional<char32_t> decode_sequence(std::string_view text, std::size_t length) {
  if (length < 2 || length > 4 || length > text.size()) return std::nullopt;
  char32_t character = static_cast<unsigned char>(text[0]) & (0x7FU >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xC0) != 0x80) return std::nullopt;
    character = character << 6U | (next & 0x3FU);
  }
  const bool is_surrogate = character >= 0xD800 && character < 0xE000;
  if (character < kLowestOfLength[length] || character > 0x10FFFF || is_surrogate) return std::nullopt;
  return character;
}

}  // namespace

std::string ascii_lower(std::string_view text) {
  std::string lower{text};
  for (char& letter : lower) letter = is_ascii_letter(letter) ? static_cast<char>(letter | 0x20) : letter;
  return lower;
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> parts;
  for (std::size_t at = 0; at <= text.size(); at += parts.back().size() + 1) {
    parts.push_back(text.substr(at, text.find_first_of(separators, at) - at));
  }
  return parts;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator, std::string_view last_separator) {
  std::string text;
  for (const std::string& part : parts) {
    if (&part != &parts.front()) text += &part == &parts.back() && !last_separator.empty() ? last_separator : separator;
    text += part;
  }
  return text;
}

char32_t take_character(std::string_view& text) {
  const auto first = static_cast<unsigned char>(text.front());
  const auto length = static_cast<std::size_t>(std::countl_one(first));
  const std::optional<char32_t> character = decode_sequence(text, length);
  text.remove_prefix(character ? length : 1);
  return character.value_or(first);
}

void append_utf8(std::string& out, char32_t character) {
  std::size_t length = 4;
  while (character < kLowestOfLength[length]) --length;
  const unsigned length_marker = length == 1 ? 0 : 0xFF00U >> length;
  out += static_cast<char>(length_marker | character >> 6 * (length - 1));
  for (std::size_t rest = length - 1; rest > 0; --rest) {
    out += static_cast<char>(0x80U | (character >> 6 * (rest - 1) & 0x3FU));
  }
}

std::size_t count_characters(std::string_view text) {
  std::size_t count = 0;
  for (; !text.empty(); ++count) static_cast<void>(take_character(text));
  return count;
}

bool is_control(char32_t character) {
  const bool reorders_or_breaks_lines = character == 0x061C || character == 0x200E || character == 0x200F ||
                                        (character >= 0x2028 && character <= 0x202E) ||
                                        (character >= 0x2066 && character <= 0x2069);
  return character < 0x20 || (character >= 0x7F && character < 0xA0) || reorders_or_breaks_lines;
}

std::string printable(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const std::uint32_t character = take_character(text);
    if (!is_control(character)) {
      append_utf8(out, character);
    } else {
      out += character < 0x100 ? "\\x" + to_hex(character, 2) : "\\u" + to_hex(character, 4);
    }
  }
  return out;
}

std::string to_hex(ByteView bytes, std::string_view separator) {
  std::string text;
  text.reserve(bytes.size() * (2 + separator.size()));
  for (const std::uint8_t byte : bytes) {
    if (!separator.empty() && !text.empty()) text += separator;
    text += kDigits[byte >> 4U];
    text += kDigits[byte & 0xFU];
  }
  return text;
}

std::string to_hex(std::uint64_t number, int digits) {
  std::string text;
  for (int shift = 4 * (digits - 1); shift >= 0; shift -= 4) text += kDigits[number >> shift & 0xFU];
  return text;
}

}  // namespace hartwave
