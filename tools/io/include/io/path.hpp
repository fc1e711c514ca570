#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace hartwave {

/// Every name here is in UTF-8. Given one as a plain string, MinGW's library takes each byte for a letter.
[[nodiscard]] inline std::filesystem::path path_of(std::string_view name) {
  return std::u8string{name.begin(), name.end()};
}

}  // namespace hartwave
