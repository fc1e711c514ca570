#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "hartwave/link/frame.hpp"

// Bytes as Python prints them, where a letter stands for its own code: b'\x8bDz\x00' is 8B 44 7A 00.
namespace hartwave {

/// Where the first such literal begins, or npos.
[[nodiscard]] std::size_t find_python_bytes(std::string_view line);

/// The bytes of the literal that the text begins with, and of any that follow it directly. Nothing if one is malformed.
[[nodiscard]] std::optional<Bytes> read_python_bytes(std::string_view text);

}  // namespace hartwave
