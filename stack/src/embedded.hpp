#pragma once

#include <span>
#include <string_view>

namespace hartwave::stack {

struct EmbeddedFile {
  std::string_view path;  ///< From the stack's folder: "profiles/sd-1.toml".
  std::string_view text;
};

/// The files that CMakeLists.txt lists, in its order.
[[nodiscard]] std::span<const EmbeddedFile> embedded_files();

}  // namespace hartwave::stack
