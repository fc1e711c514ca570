#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace hartwave::tools {

constexpr std::size_t kMostTextFileBytes = 64 << 20;
/// Of a profile, a scenario or a gateway's file.
constexpr std::size_t kMostTomlBytes = 1 << 20;

/// The text with '\n' line ends and no byte-order mark, and as UTF-8 if it was UTF-16. Other bytes stay as they
/// are, since a code page can only be guessed.
[[nodiscard]] std::string normalise_text(std::string_view bytes);

/// The normalised text of a file or of kStandardStream. Throws Failure, also if that is too long.
[[nodiscard]] std::string read_text_file(const std::string& path, std::size_t most_bytes = kMostTextFileBytes);

/// Throws Failure if `output` is, by any name, a file that read_text_file() has read: a profile, say.
void refuse_to_overwrite_text_read(const std::string& output);

}  // namespace hartwave::tools
