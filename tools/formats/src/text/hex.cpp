#include "formats/hex.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hartwave/analysis/failure.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

constexpr std::size_t kMaxQuotedBytes = 40;

bool is_separator(char32_t character) {
  // The last entries are the Unicode blanks, dashes and quotes found in text copied from documents.
  constexpr std::u32string_view kSeparators =
      U" \t\n\r,;:-()[]{}<>|'\"\u00A0\u2009\u200B\u202F\u2011\u2013\u2018\u2019\u201C\u201D";
  return kSeparators.find(character) != std::u32string_view::npos;
}

/// Takes the next word off the text. It is empty between two separators.
std::string_view take_word(std::string_view& text) {
  const std::string_view start = text;
  for (std::size_t size = 0; !text.empty(); size = start.size() - text.size()) {
    if (text.starts_with("\\x")) {
      text.remove_prefix(2);
      return start.substr(0, size);
    }
    const bool starts_again = size > 2 && start.starts_with("0x") && text.starts_with("0x");
    if (starts_again || is_separator(take_character(text))) return start.substr(0, size);
  }
  return start;
}

struct Typo {
  std::string_view word;
  std::string_view why;
};

std::optional<Typo> append_hex(std::string_view text, Bytes& bytes) {
  while (!text.empty()) {
    const std::string_view word = take_word(text);
    if (word.empty()) continue;
    std::string_view digits = word;
    if (word.starts_with("0x") || word.starts_with("0X")) {
      digits.remove_prefix(2);
    } else if (word.starts_with('$')) {
      digits.remove_prefix(1);
    } else if (word.size() == 3 && (word.ends_with('h') || word.ends_with('H'))) {
      digits.remove_suffix(1);
    }
    if (!std::ranges::all_of(digits, is_hex_digit) || digits.empty()) return Typo{word, "is not hex"};
    if (digits.size() > 1 && digits.size() % 2 == 1) return Typo{word, "has an odd number of hex digits"};
    for (std::size_t at = 0; at < digits.size(); at += 2)
      bytes.push_back(*parse_all<std::uint8_t>(digits.substr(at, 2), 16));
  }
  return std::nullopt;
}

}  // namespace

Bytes parse_hex(std::string_view text) {
  Bytes bytes;
  if (const auto typo = append_hex(text, bytes)) throw Failure(fmt::format("{} {}", excerpt_of(typo->word), typo->why));
  return bytes;
}

std::optional<Bytes> try_hex(std::string_view text) {
  Bytes bytes;
  if (append_hex(text, bytes)) return std::nullopt;
  return bytes;
}

std::string excerpt_of(std::string_view text) {
  return fmt::format("\"{}{}\"", text.substr(0, kMaxQuotedBytes), text.size() > kMaxQuotedBytes ? "…" : "");
}

}  // namespace hartwave
