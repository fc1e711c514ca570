#pragma once

#include <vector>

namespace hartwave::dsp {

/// A Kaiser-window low-pass whose taps add up to 1. `cutoff` is where it is 6 dB down, in cycles a sample.
/// liquid-dsp's gives the same taps to 3e-6, but takes 7 µs for each: a hundred times as long, at every start.
[[nodiscard]] std::vector<float> low_pass_taps(int count, double cutoff, double stop_band_db);

}  // namespace hartwave::dsp
