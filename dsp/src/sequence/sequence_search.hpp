#pragma once

#include <vector>

#include "sequence/trust.hpp"

namespace hartwave::dsp {

/// The likeliest characters in a stretch, by a Viterbi search over bits and timing with per-survivor processing.
[[nodiscard]] std::vector<PlacedCharacter> search_sequence(const Correlator& correlator, Framing framing,
                                                           const Trust& trust);

}  // namespace hartwave::dsp
