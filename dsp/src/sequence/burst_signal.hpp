#pragma once

#include <optional>
#include <vector>

#include "hartwave/dsp/reading.hpp"
#include "sequence/fit.hpp"
#include "sequence/stretch.hpp"

// What a burst measures, once its characters are known.
namespace hartwave::dsp {

/// Below this Eb/N0 (15 dB), even a burst of clear bits may hold a wrong one.
constexpr double kMinSureEbn0 = 32;

/// `power` is the mean over the characters.
[[nodiscard]] Signal measure_signal(const Stretch& stretch, const std::vector<Character>& characters, const Fit& fit,
                                    float power);

/// Fits only `count` characters: those in the middle, or where a second sender may be. It gives nothing if there is
/// enough noise to make a wrong bit look clear.
[[nodiscard]] std::optional<Signal> measure_if_clean(const Stretch& stretch, const std::vector<Character>& characters,
                                                     std::size_t count);

/// Silence reads as a mark, so a sender that lets go of RTS early would pass with bits that it never sent.
/// This gives its last character a framing error.
void mark_cut_carrier(const Stretch& stretch, Reading& reading);

}  // namespace hartwave::dsp
