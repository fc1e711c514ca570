#pragma once

#include "fit.hpp"

namespace hartwave::dsp {

/// The waveform of these characters as the correlator heard them. Its phase is fitted to each character, or for an
/// unsteady sender to each run of one tone. It is as long as the correlator's stretch.
[[nodiscard]] std::vector<Complex> remodulate(const Correlator& correlator, std::span<const PlacedCharacter> characters,
                                              Framing framing, bool is_steady);

}  // namespace hartwave::dsp
