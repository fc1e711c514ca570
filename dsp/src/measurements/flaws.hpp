#pragma once

#include <span>

#include "hartwave/dsp/measurements.hpp"
#include "math/baseband.hpp"

namespace hartwave::dsp {

/// The flaws in a burst that begins at sample `first`. Those that noise of this power could cause are left out.
[[nodiscard]] Flaws find_flaws(std::span<const Complex> burst, Index first, float noise_power);

}  // namespace hartwave::dsp
