#include "diagnosis/clipping_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "hartwave/dsp/character.hpp"

namespace hartwave {
namespace {

/// One period of the mains, so that hum counts as a burst does.
constexpr double kSliceS = 0.02;
/// µ-law ends here.
constexpr float kCeiling = 0.979F;
/// A sine that just touches full scale has up to a sixth of its samples there, if they are coarse.
constexpr double kMinShareAtCeiling = 0.2;
/// HART allows a trapezoid, which is flat for over a third of its time.
constexpr double kMinShareBelowCeiling = 0.46;

struct Pinned {
  std::size_t high = 0;
  std::size_t low = 0;
};

Pinned count_pinned(std::span<const float> samples, Range range) {
  const float slack = 2e-4F * range.width();  // For dither.
  Pinned pinned;
  for (const float sample : samples) {
    pinned.high += sample >= range.high - slack ? 1 : 0;
    pinned.low += sample <= range.low + slack ? 1 : 0;
  }
  return pinned;
}

// A faint signal in 8 bits has only a few values, and many samples share each.
bool is_coarse(std::span<const float> samples) {
  constexpr std::size_t kEnoughValues = 8;
  std::set<float> values;
  return std::ranges::none_of(samples, [&](float sample) {
    if (std::isfinite(sample)) values.insert(sample);
    return values.size() >= kEnoughValues;
  });
}

}  // namespace

ClippingCheck::ClippingCheck(const AudioFormat& format)
    : slice_samples_(std::lround(kSliceS * format.sample_rate_hz)), has_ceiling_(format.has_ceiling) {}

void ClippingCheck::hear(std::span<const float> window, const WindowStats& window_stats) {
  ++windows_since_;
  const Pinned glimpsed = count_pinned(window_stats.samples, window_stats.range);
  if (window_stats.range.width() <= 0 || glimpsed.high + glimpsed.low < 5) return;

  const Range range = range_of(window);
  const auto is_ceiling = [&](float size) { return has_ceiling_ && size >= kCeiling && size <= 1; };
  // At a low rate, one sample more in each half wave may fall on the flat part.
  const double sample_share = 2 * dsp::kMarkHz * kSliceS / static_cast<double>(slice_samples_);
  const double least_share = std::max(kMinShareBelowCeiling, 1.0 / 3 + sample_share);
  int clipped_slices = 0;
  double worst_share = 0;
  for (std::size_t first = 0; first + slice_samples_ <= window.size(); first += slice_samples_) {
    const auto [high, low] = count_pinned(window.subspan(first, slice_samples_), range);
    const auto share_of = [&](std::size_t count) { return static_cast<double>(count) / slice_samples_; };
    const bool at_ceiling =
        share_of((is_ceiling(range.high) ? high : 0) + (is_ceiling(-range.low) ? low : 0)) >= kMinShareAtCeiling;
    // Flat on one side only is a steady 4-20 mA value.
    const bool below_ceiling = share_of(high + low) >= least_share && 4 * std::min(high, low) > high + low;
    if (!at_ceiling && !(below_ceiling && !is_coarse(window))) continue;
    ++clipped_slices;
    worst_share = std::max(worst_share, share_of(high + low));
  }
  if (clipped_slices < 2) return;

  if (!is_suspected()) clipped_windows_ = 0;
  ++clipped_windows_;
  windows_since_ = 0;
  worst_share_ = std::max(worst_share_, worst_share);
  edge_ = std::max(range.high, -range.low);
}

void ClippingCheck::complain(bool is_end, Complaints& complaints) {
  // Plugging the tap in may clip once.
  if (clipped_windows_ < 2 && !(is_end && clipped_windows_ == 1 && is_suspected())) return;
  const bool is_at_ceiling = has_ceiling_ && edge_ >= kCeiling;
  complaints.push_back(
      {Fault::kClipping,
       fmt::format("The input clips: up to {:.0f} % of the samples are cut off {}", 100 * worst_share_,
                   is_at_ceiling
                       ? "at full scale. Turn the gain down."
                       : "flat, below full scale. Turn down the gain before the converter, or widen its range.")});
  clipped_windows_ = 0;
  worst_share_ = 0;
}

}  // namespace hartwave
