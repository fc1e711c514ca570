#pragma once

#include <optional>
#include <span>
#include <vector>

#include "sequence/correlator.hpp"

namespace hartwave::dsp {

/// A decision-directed linear equalizer: a short filter, fitted by least squares to turn the samples into the waveform
/// of a first reading, which need only be mostly right. Where noise and not the line is what distorts the samples, a
/// filter would do harm: then there is no result.
[[nodiscard]] std::optional<std::vector<Complex>> equalize(std::span<const Complex> samples,
                                                           std::span<const PlacedCharacter> characters,
                                                           const Tuning& tuning, Framing framing);

}  // namespace hartwave::dsp
