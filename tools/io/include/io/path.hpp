#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace hartwave {

/// All names are UTF-8. Given a plain string, MinGW's library would treat each byte as one character.
[[nodiscard]] inline std::filesystem::path path_of(std::string_view name) {
  return std::u8string{name.begin(), name.end()};
}

}  // namespace hartwave
