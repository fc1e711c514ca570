#pragma once

#include <cstdint>
#include <string>

#include "hartwave/link/frame.hpp"

namespace hartwave {

/// `bytes` is any range of at most 8 bytes or chars.
template <typename ByteRange>
[[nodiscard]] std::uint64_t read_unsigned(const ByteRange& bytes, bool is_big_endian) {
  std::uint64_t number = 0;
  for (std::size_t k = 0; k < bytes.size(); ++k) {
    number = number << 8U | static_cast<std::uint8_t>(bytes[is_big_endian ? k : bytes.size() - 1 - k]);
  }
  return number;
}

// HART and IP both send numbers high byte first.

[[nodiscard]] inline std::uint32_t read_big_endian(ByteView bytes) { return read_unsigned(bytes, true); }

/// The bytes must be there.
[[nodiscard]] inline std::uint32_t number_at(ByteView bytes, std::size_t offset, std::size_t size) {
  return read_big_endian(bytes.subspan(offset, size));
}

inline void append_number(Bytes& bytes, std::uint64_t number, std::size_t size) {
  while (size-- > 0) bytes.push_back(static_cast<std::uint8_t>(number >> (8 * size)));
}

[[nodiscard]] inline Bytes big_endian(std::uint32_t number, std::size_t size) {
  Bytes bytes;
  append_number(bytes, number, size);
  return bytes;
}

/// WAV and pcap files hold numbers low byte first.
[[nodiscard]] inline std::string little_endian(std::uint64_t value, int size) {
  std::string bytes;
  for (int i = 0; i < size; ++i) bytes += static_cast<char>(value >> 8 * i);
  return bytes;
}

}  // namespace hartwave
