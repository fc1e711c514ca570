#pragma once

#include <vector>

// The little of liquid-dsp that the receiver uses, in C++ terms.

namespace hartwave::dsp {

/// A Kaiser-window low-pass whose taps add up to 1. `cutoff` is where it is 6 dB down, in cycles a sample.
[[nodiscard]] std::vector<float> low_pass_taps(int count, double cutoff, double stop_band_db);

}  // namespace hartwave::dsp
