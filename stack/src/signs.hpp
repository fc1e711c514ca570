#pragma once

#include <functional>

#include "hartwave/stack/profile.hpp"
#include "toml_tree.hpp"

namespace hartwave::stack {

/// Adds the signs of a profile's [conditions] table. `field_named` gives null for a field that no command has.
void read_signs(const Node& table, const std::function<const Field*(const std::string&)>& field_named,
                std::vector<Sign>& signs);

/// For people: "`pv` is 20 or more".
[[nodiscard]] std::string text_of(const Sign& sign);

}  // namespace hartwave::stack
