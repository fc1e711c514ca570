#pragma once

#include <span>

#include "math/baseband.hpp"

namespace hartwave::dsp {

/// A comb barely learns during a burst, so the harmonics may drift away meanwhile. With the burst's own wave taken
/// out, what it has missed shows as lines in the spectrum. This subtracts those, and returns whether they mattered.
bool remove_leftover_lines(std::span<Complex> samples, std::span<const Complex> wave);

}  // namespace hartwave::dsp
