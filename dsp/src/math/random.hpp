#pragma once

#include <cmath>
#include <complex>
#include <random>

// The standard's distributions differ between libraries. These give a seed the same signal everywhere.

namespace hartwave::dsp {

/// From 0 up to 1.
inline double uniform(std::mt19937_64& random) { return static_cast<double>(random() >> 11U) * 0x1p-53; }

/// Two normal values of variance 1, by Marsaglia's polar method.
inline std::complex<double> normal_pair(std::mt19937_64& random) {
  while (true) {
    const double x = 2 * uniform(random) - 1;
    const double y = 2 * uniform(random) - 1;
    const double square = x * x + y * y;
    if (square < 1 && square > 0) return std::complex{x, y} * std::sqrt(-2 * std::log(square) / square);
  }
}

}  // namespace hartwave::dsp
