#pragma once

#include <string>
#include <vector>

#include "hartwave/analysis/event.hpp"

namespace hartwave {

/// A heading and a line for each talker, in columns.
[[nodiscard]] std::string talker_table(const std::vector<Talker>& talkers, bool with_channels);

}  // namespace hartwave
