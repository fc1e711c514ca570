#pragma once

#include <vector>

#include "hartwave/dsp/reading.hpp"
#include "sequence/stretch.hpp"

namespace hartwave::dsp {

/// The best reading of a stretch: the provisional characters within it if they leave no doubt, or else a search's.
[[nodiscard]] Reading read_stretch(const Stretch& stretch, std::vector<Character> provisional);

}  // namespace hartwave::dsp
