#pragma once

#include <span>
#include <string_view>

namespace hartwave {

struct EmbeddedFile {
  std::string_view path;  ///< From its room's folder: "profiles/sd-1.toml".
  std::string_view text;
};

// Each gives the files that its room's CMakeLists.txt lists, in that order.
[[nodiscard]] std::span<const EmbeddedFile> stack_files();
[[nodiscard]] std::span<const EmbeddedFile> page_files();
[[nodiscard]] std::span<const EmbeddedFile> journal_files();

}  // namespace hartwave
