#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace hartwave::tools {

constexpr std::size_t kMostTextFileBytes = 64 << 20;

/// Text as UTF-8 with '\n' line ends. It may come as UTF-8, Latin-1 or UTF-16 with a byte-order mark, with any line
/// ends.
[[nodiscard]] std::string normalise_text(std::string_view bytes);

/// The normalised text of a file or of kStandardStream. Throws Failure.
[[nodiscard]] std::string read_text_file(const std::string& path);

}  // namespace hartwave::tools
