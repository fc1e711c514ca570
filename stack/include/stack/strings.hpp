#pragma once

#include <charconv>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hartwave/link/frame.hpp"

#ifndef __cpp_lib_to_chars
#include <fast_float/fast_float.h>
#endif

namespace hartwave {

constexpr std::size_t kNowhere = std::string_view::npos;

// Unlike those of <cctype>, these do not depend on the locale of the program that we are linked into.
[[nodiscard]] constexpr bool is_digit(char32_t code) { return code >= '0' && code <= '9'; }
[[nodiscard]] constexpr bool is_ascii_letter(char32_t code) { return (code | 0x20U) >= 'a' && (code | 0x20U) <= 'z'; }
[[nodiscard]] constexpr bool is_alnum(char32_t code) { return is_digit(code) || is_ascii_letter(code); }
[[nodiscard]] constexpr bool is_hex_digit(char32_t code) { return is_alnum(code) && (code | 0x20U) <= 'f'; }
[[nodiscard]] std::string ascii_lower(std::string_view text);

/// As std::from_chars, which libc++ has only for integers before its version 20.
template <typename Number, typename... Format>
std::from_chars_result from_chars(std::string_view text, Number& number, Format... format) {
  const char* const end = text.data() + text.size();
#ifndef __cpp_lib_to_chars
  if constexpr (std::is_floating_point_v<Number>) {
    if (sizeof...(format) > 0) return {text.data(), std::errc::invalid_argument};  // It reads no hex.
    const auto result = fast_float::from_chars(text.data(), end, number);
    return {result.ptr, result.ec};
  } else
#endif
    return std::from_chars(text.data(), end, number, format...);
}

/// Nothing unless the whole text is the number.
template <typename Number, typename... Format>
[[nodiscard]] std::optional<Number> parse_all(std::string_view text, Format... format) {
  Number number{};
  const auto [end, error] = from_chars(text, number, format...);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional{number} : std::nullopt;
}

/// The parts between any of these separators, empty ones too.
[[nodiscard]] std::vector<std::string_view> split(std::string_view text, std::string_view separators);
[[nodiscard]] std::string join(const std::vector<std::string>& parts, std::string_view separator,
                               std::string_view last_separator = {});

/// A name as it is typed on a command line: "read-alarm-point".
[[nodiscard]] std::string hyphenated(std::string_view name);
/// ` (did you mean NAME?)` with the name that is nearest to a mistyped word. Empty if none is near.
[[nodiscard]] std::string did_you_mean(std::string_view word, const std::vector<std::string>& names);

/// Removes the first character from text that is not empty, and returns it. A byte that is not part of valid UTF-8
/// counts as Latin-1, which is HART's own character set, so no text is refused.
[[nodiscard]] char32_t take_character(std::string_view& text);

void append_utf8(std::string& out, char32_t character);

/// The number of characters, which for Latin text is its width on a terminal.
[[nodiscard]] std::size_t count_characters(std::string_view text);

/// Whether it would steer a terminal, or reorder or break a line.
[[nodiscard]] bool is_control(char32_t character);
/// One line of valid UTF-8, with each control character spelt out, as in `\x1B`.
[[nodiscard]] std::string printable(std::string_view text);

/// Upper case, with `separator` between the bytes.
[[nodiscard]] std::string to_hex(ByteView bytes, std::string_view separator = {});
[[nodiscard]] std::string to_hex(std::uint64_t number, int digits);

}  // namespace hartwave
