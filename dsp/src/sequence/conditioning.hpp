#pragma once

#include <span>
#include <vector>

#include "math/baseband.hpp"

// What is done to a stretch of baseband before the sequence search, which expects a steady carrier of size 1.

namespace hartwave::dsp {

/// Takes out the clicks that the blanker missed, and steps. The band-pass filter has given them all one known shape.
/// Returns where they were, in order: a part of the signal goes with each.
[[nodiscard]] std::vector<Index> remove_clicks(std::span<Complex> samples);

/// The Eb/N0, as a ratio, that would make a carrier's envelope as rough as this. It needs neither bits nor a pause.
[[nodiscard]] double ebn0_of_envelope(std::span<const Complex> samples);

/// Automatic gain control: brings the stretch to a size of about 1, and evens out large changes of gain within it.
[[nodiscard]] std::vector<Complex> levelled(std::vector<Complex> samples);

}  // namespace hartwave::dsp
