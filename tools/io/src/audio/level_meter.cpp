#include "io/level_meter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace hartwave {
namespace {

constexpr int kLinesPerS = 10;
constexpr int kBarCells = 24;
constexpr double kCellDb = 3;
constexpr float kClippingPeak = 0.99F;

std::string describe(float peak) {
  if (peak == 0) return fmt::format("[{:{}}] silence", "", kBarCells);
  const double peak_dbfs = 20 * std::log10(peak);
  const auto cells = std::clamp<long>(kBarCells + std::lround(peak_dbfs / kCellDb), 0, kBarCells);
  return fmt::format("[{:{}}] {:3.0f} dBFS{}", std::string(cells, '#'), kBarCells, peak_dbfs,
                     peak >= kClippingPeak ? "  clipping: turn the gain down" : "");
}

}  // namespace

std::optional<std::string> LevelMeter::push(std::span<const float> samples) {
  for (const float sample : samples) peak_ = std::max(peak_, std::abs(sample));
  samples_seen_ += std::ssize(samples) / format_.channels;
  if (samples_seen_ < next_line_at_) return std::nullopt;
  next_line_at_ = samples_seen_ + format_.sample_rate_hz / kLinesPerS;
  return fmt::format("{:7} s {}", samples_seen_ / format_.sample_rate_hz, describe(std::exchange(peak_, 0)));
}

}  // namespace hartwave
