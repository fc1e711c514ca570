#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "stack/strings.hpp"

namespace hartwave::stack {

/// Pairs of hex digits, with spaces between pairs or none.
[[nodiscard]] std::optional<Bytes> parse_hex(std::string_view text);

/// The shortest decimal that reads back as the same number.
[[nodiscard]] std::string number_text(double number);
/// A decimal number, or a whole one after "0x". The locale plays no part.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);

[[nodiscard]] std::string in_quotes(std::string_view text);
/// Whether two names differ only in case, spaces and punctuation.
[[nodiscard]] bool same_words(std::string_view one, std::string_view other);
/// "a, b or c", given " or " as the last separator.
[[nodiscard]] inline std::string joined(const std::vector<std::string>& items, std::string_view last_separator = {}) {
  return join(items, ", ", last_separator);
}

}  // namespace hartwave::stack
