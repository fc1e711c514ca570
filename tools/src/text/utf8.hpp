#pragma once

#include <string>
#include <string_view>

namespace hartwave::tools {

/// Removes the first character from text that is not empty, and returns it. A byte that is not part of sound UTF-8
/// counts as Latin-1, which is HART's own character set, so no text is refused.
[[nodiscard]] char32_t take_character(std::string_view& text);

void append_utf8(std::string& out, char32_t character);

/// The number of characters, which for Latin text is its width on a terminal.
[[nodiscard]] std::size_t count_characters(std::string_view text);

}  // namespace hartwave::tools
