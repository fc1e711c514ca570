#include "text/hex.hpp"

#include <fmt/core.h>

#include <charconv>

#include "system/failure.hpp"
#include "text/utf8.hpp"

namespace hartwave::tools {
namespace {

constexpr std::string_view kDigits = "0123456789ABCDEFabcdef";
constexpr std::size_t kMostQuotedBytes = 40;

bool is_separator(char32_t character) {
  // The last three are what text copied from a document has: no-break spaces and the en dash.
  return std::u32string_view{U" \t\n\r,;:-\u00A0\u202F\u2013"}.find(character) != std::u32string_view::npos;
}

[[noreturn]] void reject(std::string_view word, std::string_view why) {
  throw Failure(
      fmt::format("\"{}{}\" {}", word.substr(0, kMostQuotedBytes), word.size() > kMostQuotedBytes ? "…" : "", why));
}

void parse_word(std::string_view word, Bytes& bytes) {
  const std::string_view digits = word.starts_with("0x") || word.starts_with("0X") ? word.substr(2) : word;
  if (digits.find_first_not_of(kDigits) != std::string_view::npos || digits.empty()) reject(word, "is not hex");
  if (digits.size() > 1 && digits.size() % 2 == 1) reject(word, "has an odd number of hex digits");
  for (std::size_t at = 0; at < digits.size(); at += 2) {
    const std::string_view pair = digits.substr(at, 2);
    std::from_chars(pair.data(), pair.data() + pair.size(), bytes.emplace_back(), 16);
  }
}

}  // namespace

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

Bytes parse_hex(std::string_view text) {
  Bytes bytes;
  std::string word;
  const auto end_word = [&] {
    if (!word.empty()) parse_word(word, bytes);
    word.clear();
  };
  while (!text.empty()) {
    if (text.starts_with("\\x")) {
      text.remove_prefix(2);
      end_word();
    } else if (const char32_t character = take_character(text); is_separator(character)) {
      end_word();
    } else {
      append_utf8(word, character);
    }
  }
  end_word();
  return bytes;
}

}  // namespace hartwave::tools
