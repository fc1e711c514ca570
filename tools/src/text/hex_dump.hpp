#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "hartwave/link/frame.hpp"

namespace hartwave::tools {

/// Bytes, and after two blanks or more the very same bytes as letters and dots.
struct Lettered {
  Bytes bytes;
  std::string_view letters;
};
[[nodiscard]] std::optional<Lettered> find_lettered(std::string_view text);

/// Follows the lines of xxd, hexdump -C and their like: an offset, bytes, and perhaps the same bytes as letters.
class HexDump {
 public:
  /// Nothing unless the line begins a dump, or has the offset at which the last line ended.
  [[nodiscard]] std::optional<Bytes> take(std::string_view line);

 private:
  std::size_t offset_ = 0;
};

}  // namespace hartwave::tools
