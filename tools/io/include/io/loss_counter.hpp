#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "hartwave/dsp/time.hpp"

namespace hartwave {

/// Finds lost input by counting samples against the clock, for a driver that never reports an overflow.
/// Samples that are only late catch up again, so this uses the smallest delay in each second.
class LossCounter {
 public:
  /// Returns whether samples were lost in the last two seconds.
  [[nodiscard]] bool count(Duration samples, Time now) {
    heard_ += samples;
    if (!second_start_) second_start_ = now;
    least_delay_ = std::min(least_delay_, now - heard_);
    if (now - *second_start_ < std::chrono::seconds{1}) return false;
    second_start_ = now;
    const Duration delay = std::exchange(least_delay_, Duration::max());
    return delay - std::exchange(earlier_delay_, delay).value_or(delay) > kLeastLoss;
  }

 private:
  /// Less than one of the driver's buffers, and far more than two clocks drift apart in a second.
  static constexpr Duration kLeastLoss = std::chrono::milliseconds{8};

  Time heard_;
  std::optional<Time> second_start_;
  Duration least_delay_ = Duration::max();
  std::optional<Duration> earlier_delay_;
};

}  // namespace hartwave
