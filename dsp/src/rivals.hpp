#pragma once

#include <vector>

#include "hartwave/dsp/reading.hpp"
#include "trust.hpp"

namespace hartwave::dsp {

/// Weighs other readings of each few bits against the given one, and returns those that come close.
/// It knows the carrier's phase from both sides, which the search did not, as far as it is trusted. So where it
/// finds a better reading, it puts that into `characters`. Bits near the `clicks` are taken to be doubtful.
[[nodiscard]] std::vector<Rival> weigh_rivals(const Correlator& correlator, Framing framing, const Trust& trust,
                                              std::span<const Index> clicks, std::vector<PlacedCharacter>& characters);

}  // namespace hartwave::dsp
