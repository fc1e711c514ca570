#pragma once

#include <cmath>

#include "hartwave/dsp/loop_model.hpp"

namespace hartwave::dsp {

inline double amplitude_of(double level_db) { return std::pow(10, level_db / 20); }

/// A source for each of these faults' buzzes, pulses, drives and bands. Each call of one gives its next sample.
[[nodiscard]] std::vector<std::function<double()>> plant_noise(const LoopFaults& faults, double sample_rate_hz,
                                                               std::uint64_t seed);

}  // namespace hartwave::dsp
