#pragma once

#include <cstdint>
#include <span>

namespace hartwave::dsp {

/// 16-bit samples as the floats that the receiver takes, with full scale at ±1. `out` is at least as long as `in`.
void from_16_bit(std::span<const std::int16_t> in, std::span<float> out);

}  // namespace hartwave::dsp
