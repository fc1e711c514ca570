#pragma once

#include <optional>
#include <span>
#include <vector>

#include "math/baseband.hpp"

namespace hartwave::dsp {

/// The echoes in a stretch: all that arrives more than half a bit after the direct sound.
struct Echoes {
  std::vector<Complex> samples;
  float power_share = 0;  ///< Of all that was heard.
  /// The share of the free values in the stretch that the fit has used. So much of a wrong bit goes into the fit too.
  float used_freedom = 0;
};

/// Fits the line's impulse response by least squares, from the wave of a reading that need only be mostly right.
/// Nothing if echoes explain no more of the samples than they would of noise.
[[nodiscard]] std::optional<Echoes> find_echoes(std::span<const Complex> samples, std::span<const Complex> wave);

}  // namespace hartwave::dsp
