#pragma once

#include <string>
#include <string_view>

#include "simulation/store.hpp"

namespace hartwave::stack {

/// The store's non-volatile part, as TOML.
[[nodiscard]] std::string state_text(const Store& store);
/// The values in such a text, each checked against the store's profile. Throws Mistake.
[[nodiscard]] Cells read_state(const Store& store, std::string_view text);

}  // namespace hartwave::stack
