#pragma once

#include <span>

#include "math/baseband.hpp"

// The likeliest error swaps two neighbouring bits, and what tells the two readings apart lies between the tones. Noise
// there, or a filter against it, harms that evidence far more than the bits' own correlations show.

namespace hartwave::dsp {

/// The energy of the difference between 01 and 10, where a bit has 1.
[[nodiscard]] float swap_energy();
/// The share of it that passes a filter with these taps.
[[nodiscard]] float swap_share_after(std::span<const Complex> taps);
/// At each sample: the variance of one bit's correlation, if white noise blurred a swap as much as the samples' misfit
/// to the wave does there.
[[nodiscard]] std::vector<float> swap_noises(std::span<const Complex> samples, std::span<const Complex> wave);

}  // namespace hartwave::dsp
