#pragma once

#include <string>

#include "hartwave/analysis/event.hpp"

namespace hartwave {

/// One line, without its end, as `hartwave decode --format json` prints it. docs/events.md has the keys.
[[nodiscard]] std::string to_json(const Event& event);

}  // namespace hartwave
