#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <span>

// To look at every sample would cost as much as to decode it. A few show whether a window deserves a closer look.
namespace hartwave::tools {

using Glance = std::array<float, 64>;

/// The window must not be empty.
[[nodiscard]] inline Glance glance_at(std::span<const float> window) {
  Glance glance;
  const std::size_t stride = (window.size() - 1) / glance.size();
  for (std::size_t i = 0; i < glance.size(); ++i) glance[i] = window[i * stride];
  return glance;
}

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

}  // namespace hartwave::tools
