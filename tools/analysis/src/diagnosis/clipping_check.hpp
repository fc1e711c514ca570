#pragma once

#include <span>

#include "analysis/complaint.hpp"
#include "diagnosis/window_stats.hpp"
#include "hartwave/analysis/audio.hpp"

namespace hartwave {

/// Finds `clipping`: many samples that share the highest or the lowest value.
class ClippingCheck {
 public:
  explicit ClippingCheck(const AudioFormat& format);

  void hear(std::span<const float> window, const WindowStats& window_stats);
  void complain(bool is_end, Complaints& complaints);

  /// Whether the input clipped within the last few windows.
  [[nodiscard]] bool is_suspected() const { return windows_since_ < kMemoryWindows; }

 private:
  static constexpr std::int64_t kMemoryWindows = 32;

  std::size_t slice_samples_;
  bool has_ceiling_;
  std::int64_t windows_since_ = kMemoryWindows;
  int clipped_windows_ = 0;
  double worst_share_ = 0;
  float edge_ = 0;  ///< Where the samples stop.
};

}  // namespace hartwave
