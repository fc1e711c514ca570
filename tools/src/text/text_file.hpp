#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace hartwave::tools {

constexpr std::size_t kMostTextFileBytes = 64 << 20;

/// The text with '\n' line ends and no byte-order mark, and as UTF-8 if its mark said UTF-16. Other bytes stay as they
/// are, since a code page can only be guessed.
[[nodiscard]] std::string normalise_text(std::string_view bytes);

/// The normalised text of a file or of kStandardStream. Throws Failure.
[[nodiscard]] std::string read_text_file(const std::string& path);

}  // namespace hartwave::tools
