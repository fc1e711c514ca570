#include <algorithm>
#include <utility>

#include "io/system_clock.hpp"

namespace hartwave {
namespace {

using namespace std::chrono;

constexpr Duration kWindow = 2s;

}  // namespace

DateFollower::Clocks DateFollower::Clocks::now() {
  return {floor<microseconds>(steady_clock::now().time_since_epoch()), floor<microseconds>(system_clock::now())};
}

// A busy computer can only delay samples, so the smallest lag of the last few seconds is the true lag.
void DateFollower::observe(Time time, const Clocks& clocks) {
  steady_start_ = clocks.system - clocks.steady;
  const Lag lag = clocks.steady - round<Lag>(time.time_since_epoch());
  if (!last_) lag_ = least_in_window_ = lag;
  if (!last_ || time - window_start_ > kWindow) {
    least_before_ = std::exchange(least_in_window_, lag);
    window_start_ = time;
  }
  least_in_window_ = std::min(least_in_window_, lag);
  // Dates never run backwards, even on a simulated loop that runs ahead of the clock.
  const Lag most_gained = round<Lag>(std::max(time - last_.value_or(time), Duration{}) / 100 * 99);
  lag_ = std::max(std::min(least_before_, least_in_window_), lag_ - most_gained);
  last_ = std::max(time, last_.value_or(time));
}

std::optional<Date> DateFollower::date_of(Time time) const {
  if (!last_) return std::nullopt;
  return steady_start_ + lag_ + round<Lag>(time.time_since_epoch());
}

}  // namespace hartwave
