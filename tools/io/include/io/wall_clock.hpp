#pragma once

#include <chrono>

#include "hartwave/dsp/time.hpp"

namespace hartwave {

/// The time since it was made, for the loops that have no samples to count.
class WallClock {
 public:
  [[nodiscard]] Time now() const { return Time{std::chrono::steady_clock::now() - start_}; }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace hartwave
