#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "hartwave/link/frame.hpp"

namespace hartwave {

/// Reads hex in either case. Bytes may be run together, set apart by blanks, commas, semicolons, colons or dashes, in
/// brackets or quotes, each led by `0x`, `\x` or `$`, or followed by `h`. Throws Failure, naming the word that is not
/// hex.
[[nodiscard]] Bytes parse_hex(std::string_view text);
/// The same, with nothing in place of the Failure.
[[nodiscard]] std::optional<Bytes> try_hex(std::string_view text);

/// For a message: the start of this text, in quotes.
[[nodiscard]] std::string excerpt_of(std::string_view text);

}  // namespace hartwave
