#pragma once

#include <string_view>
#include <vector>

#include "formats/bursts.hpp"

namespace hartwave {

/// Gives each burst the last time stamp at or before its first line. If any that holds frames has none, none gets one.
void stamp_bursts(std::string_view text, std::vector<Burst>& bursts);

}  // namespace hartwave
