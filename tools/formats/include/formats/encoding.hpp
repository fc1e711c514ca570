#pragma once

#include <string>
#include <string_view>

namespace hartwave {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
constexpr std::size_t kBytesThatShowEncoding = 64;

struct Encoding {
  std::size_t unit_bytes = 1;  ///< 1 for UTF-8 and the code pages, 2 for UTF-16, 4 for UTF-32.
  bool is_big_endian = false;
};

/// By the byte-order mark, or else by where the zero bytes are.
[[nodiscard]] Encoding encoding_of(std::string_view beginning);
/// Appends the whole characters in `bytes` as UTF-8, and returns how many bytes those were.
std::size_t append_as_utf8(std::string& text, std::string_view bytes, Encoding encoding);

/// The text with '\n' line ends and no byte-order mark, and as UTF-8 if it was UTF-16 or UTF-32. Other bytes stay as
/// they are, since a code page can only be guessed.
[[nodiscard]] std::string normalise_text(std::string_view bytes);

}  // namespace hartwave
