#pragma once

#include <cstdint>

#include "hartwave/link/frame.hpp"

// Numbers as HART and IP both send them: high byte first.
namespace hartwave::tools {

inline void append_number(Bytes& bytes, std::uint64_t number, int size) {
  for (int place = size - 1; place >= 0; --place) bytes.push_back(static_cast<std::uint8_t>(number >> (8 * place)));
}

/// The bytes must be there.
[[nodiscard]] inline std::uint32_t number_at(ByteView bytes, std::size_t offset, std::size_t size) {
  std::uint32_t number = 0;
  for (const std::uint8_t byte : bytes.subspan(offset, size)) number = number << 8U | byte;
  return number;
}

}  // namespace hartwave::tools
