#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <span>

namespace hartwave {

struct Range {
  float low = std::numeric_limits<float>::max();
  float high = std::numeric_limits<float>::lowest();

  [[nodiscard]] float width() const { return high - low; }
};

[[nodiscard]] inline Range range_of(std::span<const float> samples) {
  Range range;
  for (const float sample : samples) range = {std::min(range.low, sample), std::max(range.high, sample)};
  return range;
}

/// To look at every sample would cost as much as to decode it. A few show whether a window needs a closer look.
struct WindowStats {
  /// The window must not be empty.
  explicit WindowStats(std::span<const float> window) {
    const std::size_t stride = (window.size() - 1) / samples.size();
    for (std::size_t i = 0; i < samples.size(); ++i) samples[i] = window[i * stride];
    range = range_of(samples);
  }

  std::array<float, 64> samples{};
  Range range;
};

}  // namespace hartwave
