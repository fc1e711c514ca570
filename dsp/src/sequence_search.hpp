#pragma once

#include <vector>

#include "correlator.hpp"

namespace hartwave::dsp {

/// How much the search trusts its tuning. Costs are in bits' worth of correlation: about 10 nats at 7 dB.
struct Trust {
  float fade;       ///< What is left of a path's phase estimate after one bit.
  float slip_cost;  ///< For starting a character a sixteenth of a bit early or late.
  float gap_cost;   ///< For idling between two characters.
};

/// The likeliest characters in a stretch, by a Viterbi search over bits and timing at once.
[[nodiscard]] std::vector<PlacedCharacter> search_sequence(const Correlator& correlator, Framing framing,
                                                           const Trust& trust);

}  // namespace hartwave::dsp
