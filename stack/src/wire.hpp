#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>

#include "hartwave/link/frame.hpp"
#include "stack/byte_order.hpp"

namespace hartwave::stack {

constexpr std::size_t kStatusSize = 2;
constexpr std::size_t kMaxDataBytes = 255;
/// The command whose first two data bytes hold a 16-bit command number.
constexpr std::uint8_t kExtendedCommand = 31;
constexpr double kTimeCountsPerSecond = 32'000;
constexpr int kFirstYear = 1900;
/// HART's "no value" is a signalling NaN, which a trip through a float could change.
constexpr std::uint32_t kNoValueBits = 0x7FA0'0000;

/// A command whose number fits the command byte does not travel inside command 31.
[[nodiscard]] inline bool has_bad_extended_number(const link::Frame& frame) {
  const std::size_t offset = frame.kind == link::FrameKind::kRequest ? 0 : kStatusSize;
  return frame.command == kExtendedCommand && frame.data.size() >= offset + 2 && frame.data[offset] == 0;
}

/// Small scales divide, because 3 / 10 is 0.3 where 3 * 0.1 is not.
[[nodiscard]] inline double scaled(double count, double scale) {
  return scale < 1 ? count / (1 / scale) : count * scale;
}

[[nodiscard]] inline bool is_calendar_date(int year, unsigned month, unsigned day) {
  return month <= 12 && day <= 31 &&
         std::chrono::year_month_day{std::chrono::year{year}, std::chrono::month{month}, std::chrono::day{day}}.ok();
}

}  // namespace hartwave::stack
