#pragma once

#include <vector>

#include "hartwave/dsp/reading.hpp"
#include "sequence/trust.hpp"

namespace hartwave::dsp {

/// Soft output: the other ways to read these characters, in order, with log-likelihood costs. A better one is below 0.
/// It knows the carrier's phase from both sides, which the search did not. Bits near the `clicks` are doubtful.
[[nodiscard]] std::vector<Rival> weigh_rivals(const Correlator& correlator, Framing framing, const Trust& trust,
                                              std::span<const Index> clicks,
                                              const std::vector<PlacedCharacter>& characters);

/// Changes the characters to the rivals that beat them. Returns whether there were any.
bool adopt_better(std::vector<Rival> rivals, std::vector<PlacedCharacter>& characters);

}  // namespace hartwave::dsp
