#pragma once

#include "sequence/final_reading.hpp"

namespace hartwave::dsp {

/// Successive interference cancellation: see Receiver::reading_without.
[[nodiscard]] Reading read_without(std::span<const Character> burst, const Stretch& stretch,
                                   std::span<const Character> other);

}  // namespace hartwave::dsp
