#pragma once

#include "sequence/fit.hpp"

namespace hartwave::dsp {

/// What an ideal modem sends for these characters, from the sample `first` to before `end`. Its size is 1, its phase is
/// continuous, and it idles outside the characters. `start_turns` is the phase that an idle carrier has at sample 0.
[[nodiscard]] std::vector<Complex> burst_wave(std::span<const PlacedCharacter> characters, const Tuning& tuning,
                                              Framing framing, Index first, Index end, double start_turns = 0);

/// The waveform of these characters as the correlator heard them. Its phase is fitted to each character, or for an
/// unsteady sender to each run of one tone. It is as long as the correlator's stretch.
[[nodiscard]] std::vector<Complex> remodulate(const Correlator& correlator, std::span<const PlacedCharacter> characters,
                                              Framing framing, bool is_steady);

}  // namespace hartwave::dsp
