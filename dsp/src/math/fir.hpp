#pragma once

#include <span>

#include "math/baseband.hpp"

namespace hartwave::dsp {

/// The sum of the products of the first's conjugates with as many of the second.
[[nodiscard]] Complex dot(std::span<const Complex> first, std::span<const Complex> second);

[[nodiscard]] float mean_power(std::span<const Complex> samples);

/// Each output is the dot() of an odd number of taps with the samples around it. Outside them there is silence.
[[nodiscard]] std::vector<Complex> convolve(std::span<const Complex> samples, std::span<const Complex> taps);

}  // namespace hartwave::dsp
