#pragma once

#include <string>
#include <string_view>

#include "hartwave/link/frame.hpp"

namespace hartwave {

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
