#pragma once

#include <cstddef>
#include <string>
#include <string_view>

// RapidJSON finds out whether bytes are UTF-8, UTF-16 or UTF-32, and converts them. The bytes of a code page stay as
// they are, since a code page can only be guessed.
namespace hartwave {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
constexpr std::size_t kBytesThatShowEncoding = 4;

enum class Encoding {};

[[nodiscard]] Encoding encoding_of(std::string_view beginning);

/// Appends the whole characters in `bytes` as UTF-8, and returns how many bytes those were.
std::size_t append_as_utf8(std::string& text, std::string_view bytes, Encoding encoding);

/// All of the bytes as UTF-8, with '\n' line ends and no byte-order mark.
[[nodiscard]] std::string normalise_text(std::string_view bytes);

}  // namespace hartwave
