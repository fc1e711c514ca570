#include "formats/encoding.hpp"

#include <algorithm>
#include <array>

#include "stack/byte_order.hpp"
#include "stack/strings.hpp"

namespace hartwave {

using namespace std::string_view_literals;

Encoding encoding_of(std::string_view beginning) {
  if (beginning.starts_with("\xFF\xFE\0\0"sv)) return {4, false};
  if (beginning.starts_with("\0\0\xFE\xFF"sv)) return {4, true};
  if (beginning.starts_with("\xFF\xFE")) return {2, false};
  if (beginning.starts_with("\xFE\xFF")) return {2, true};
  beginning = beginning.substr(0, kBytesThatShowEncoding);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t at = 0; at < beginning.size(); ++at) zeros.at(at % 2) += beginning[at] == 0 ? 1 : 0;
  if (std::max(zeros[0], zeros[1]) <= beginning.size() / 4) return {};
  return {2, zeros[0] > zeros[1]};
}

std::size_t append_as_utf8(std::string& text, std::string_view bytes, Encoding encoding) {
  const std::size_t size = encoding.unit_bytes;
  if (size == 1) {
    text += bytes;
    return bytes.size();
  }
  const auto unit_at = [&](std::size_t at) -> char32_t {
    return read_unsigned(bytes.substr(at, size), encoding.is_big_endian);
  };
  std::size_t at = 0;
  for (; at + size <= bytes.size(); at += size) {
    char32_t character = unit_at(at);
    if (character >> 10U == 0xD800U >> 10U) {  // The first half of a surrogate pair.
      if (at + 2 * size > bytes.size()) break;
      if (unit_at(at + size) >> 10U == 0xDC00U >> 10U)
        character = 0x10000 + ((character & 0x3FFU) << 10U | (unit_at(at += size) & 0x3FFU));
    }
    const bool is_valid = character <= 0x10FFFF && character >> 11U != 0xD800U >> 11U;
    append_utf8(text, is_valid ? character : U'\uFFFD');
  }
  return at;
}

std::string normalise_text(std::string_view bytes) {
  std::string converted;
  append_as_utf8(converted, bytes, encoding_of(bytes));
  bytes = converted;
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    // Files that were joined have byte-order marks in the middle too.
    if (bytes.starts_with(kByteOrderMark)) {
      bytes.remove_prefix(kByteOrderMark.size());
      continue;
    }
    if (bytes.starts_with("\r\n")) bytes.remove_prefix(1);
    text += bytes.front() == '\r' ? '\n' : bytes.front();
    bytes.remove_prefix(1);
  }
  return text;
}

}  // namespace hartwave
