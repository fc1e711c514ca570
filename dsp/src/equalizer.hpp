#pragma once

#include <optional>
#include <span>
#include <vector>

#include "correlator.hpp"

namespace hartwave::dsp {

/// Undoes a line's tilt and smear with a short filter, fitted to turn the samples into the waveform of a first
/// reading. That reading need only be mostly right. Where noise and not the line is what mars the samples, a filter
/// would do harm: then there is no result.
[[nodiscard]] std::optional<std::vector<Complex>> equalize(std::span<const Complex> samples,
                                                           std::span<const PlacedCharacter> characters,
                                                           const Tuning& tuning, Framing framing);

}  // namespace hartwave::dsp
