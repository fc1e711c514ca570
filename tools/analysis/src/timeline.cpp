#include "analysis/timeline.hpp"

#include <algorithm>

namespace hartwave {

Timeline::Moment Timeline::advance(Date date) {
  using namespace std::chrono;
  constexpr Duration kLongestInput = years{90};  // Within what a Time can hold.
  const Duration behind = now_ - Time{std::clamp<Date::duration>(date - zero_, -floor<Date::duration>(kLongestInput),
                                                                 floor<Date::duration>(kLongestInput))};
  if (-behind > kLongestClockStep) {
    zero_ = date - floor<Date::duration>(now_.time_since_epoch());
    return {now_, {}, true};
  }
  if (behind < kSmallestClockStep) {
    now_ -= std::min(behind, Duration{});
    return {now_};
  }
  // The pause across the step is not known. But a step of nearly whole hours is a change of zone, and that gives it.
  const Duration whole = ceil<hours>(behind);
  const Duration step = whole - behind < 1min ? whole : behind;
  now_ += step - behind;
  zero_ = date - floor<Date::duration>(now_.time_since_epoch());
  return {now_, step, true};
}

}  // namespace hartwave
