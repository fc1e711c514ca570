#pragma once

#include <span>
#include <vector>

#include "hartwave/dsp/reading.hpp"

namespace hartwave::dsp {

/// Joins two readings of the same sound. They are cut at each character on which they agree, and of each part between
/// two cuts the clearer one is kept. If neither is clear, `first` wins, unless it is a run of noise that `second`
/// lacks.
[[nodiscard]] std::vector<Character> clearer_parts(std::span<const Character> first, std::span<const Character> second);

}  // namespace hartwave::dsp
