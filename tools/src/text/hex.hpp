#pragma once

#include <string>
#include <string_view>

#include "hartwave/link/frame.hpp"

namespace hartwave::tools {

/// Upper case, with `separator` between the bytes.
[[nodiscard]] std::string to_hex(ByteView bytes, std::string_view separator = {});

/// Reads hex in either case. Bytes may be run together, set apart by blanks, commas, semicolons, colons or dashes, or
/// each led by `0x` or `\x`. Throws Failure, naming the word that is not hex.
[[nodiscard]] Bytes parse_hex(std::string_view text);

}  // namespace hartwave::tools
