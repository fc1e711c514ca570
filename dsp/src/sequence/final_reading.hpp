#pragma once

#include <vector>

#include "hartwave/dsp/reading.hpp"
#include "sequence/stretch.hpp"

namespace hartwave::dsp {

/// The best reading of a stretch: the provisional characters within it if they leave no doubt, or else a search's.
[[nodiscard]] Reading read_stretch(const Stretch& stretch, std::vector<Character> provisional);

// These two take characters that another receiver has read in the stretch, and change none of their bits.
/// Adds the measurements.
[[nodiscard]] Reading measure_characters(const Stretch& stretch, std::vector<Character> characters);
/// Also adds the rivals, as a receiver that knows nothing of the phase would weigh them.
[[nodiscard]] Reading weigh_without_phase(const Stretch& stretch, const std::vector<Character>& characters);

}  // namespace hartwave::dsp
