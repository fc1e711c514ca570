#pragma once

#include <string>
#include <vector>

#include "recordings/find_function.hpp"

namespace hartwave {

#ifdef HARTWAVE_LINKS_LIBRARIES
[[nodiscard]] inline FindFunction load_library(const std::string& /*name*/, const std::vector<std::string>& /*files*/) {
  return {};
}
#else
/// Loads the first of `files` that exists, and never unloads it. A name that starts with "$ORIGIN/" is in the running
/// program's folder. Throws Failure.
[[nodiscard]] FindFunction load_library(const std::string& name, const std::vector<std::string>& files);
#endif

}  // namespace hartwave
