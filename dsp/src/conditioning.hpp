#pragma once

#include <span>

#include "baseband.hpp"

// What is done to a stretch of baseband before the sequence search, which expects a steady carrier of size 1.

namespace hartwave::dsp {

/// Takes out clicks. The band-pass filter has given every one of them the same known shape.
void remove_clicks(std::span<Complex> samples);

/// Brings the stretch to a size of about 1, and evens out large changes of gain within it.
void level_out(std::span<Complex> samples);

}  // namespace hartwave::dsp
