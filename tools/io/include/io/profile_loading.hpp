#pragma once

#include <string>
#include <vector>

#include "hartwave/stack/catalog.hpp"

// A built-in profile's name means that profile, and anything else a file. Each throws Failure or stack::ProfileError.
namespace hartwave {

[[nodiscard]] stack::Profile load_profile(const std::string& name_or_path);

/// The catalog that the `--profile` flags describe.
[[nodiscard]] stack::Catalog load_catalog(const std::vector<std::string>& names_and_paths);

}  // namespace hartwave
