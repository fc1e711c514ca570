#pragma once

#include <span>
#include <string_view>

namespace hartwave {

struct EmbeddedFile {
  std::string_view path;
  std::string_view text;
};

/// Only the page, with its script and styles inside it.
[[nodiscard]] std::span<const EmbeddedFile> embedded_files();

}  // namespace hartwave
