#pragma once

#include <chrono>
#include <cstdint>

namespace hartwave {

/// A third of a nanosecond divides both a bit time and a nanosecond, and 64 bits of them last 97 years.
using Duration = std::chrono::duration<std::int64_t, std::ratio<1, 3'000'000'000>>;

/// Counts from the first sample. It has no `now()`: time is always an argument.
struct SampleClock {
  using duration = Duration;
};
using Time = std::chrono::time_point<SampleClock, Duration>;

struct TimeSpan {
  Time start;
  Time end;

  [[nodiscard]] constexpr Duration length() const { return end - start; }
  bool operator==(const TimeSpan&) const = default;
};

constexpr Duration kBitTime = Duration{std::chrono::seconds{1}} / 1200;
/// A HART character: start, eight data bits, parity, stop.
constexpr Duration kCharacterTime = 11 * kBitTime;

constexpr double to_seconds(Duration duration) { return std::chrono::duration<double>{duration}.count(); }
constexpr double to_seconds(Time time) { return to_seconds(time.time_since_epoch()); }
constexpr Duration from_seconds(double seconds) {
  return std::chrono::round<Duration>(std::chrono::duration<double>{seconds});
}

/// When the sample with this index is taken.
constexpr Time time_of_sample(std::int64_t index, double sample_rate_hz) {
  return Time{from_seconds(static_cast<double>(index) / sample_rate_hz)};
}

}  // namespace hartwave
