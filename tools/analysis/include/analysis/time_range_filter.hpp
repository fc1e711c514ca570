#pragma once

#include <map>

#include "hartwave/analysis/event.hpp"

namespace hartwave {

/// Passes on the events of a stretch of time. An episode that reaches into it begins at its start, and one that
/// outlasts it is open at its end. Each device's state is given at its start.
class TimeRangeFilter {
 public:
  TimeRangeFilter(TimeSpan span, EventSink sink) : span_(span), sink_(std::move(sink)) {}

  [[nodiscard]] const TimeSpan& span() const { return span_; }
  void push(const Event& event);
  /// The stream has come as far as this time.
  void advance(Time now);

 private:
  void push_episode(const Episode& episode);
  void pass(Episode episode) const;

  TimeSpan span_;
  EventSink sink_;
  bool has_started_ = false;
  std::map<std::int64_t, Episode> begun_;
  std::map<std::pair<int, link::Address>, DeviceState> states_;  ///< The latest before the stretch.
};

/// The second event of an episode of which only the first is known, when listening ends at this time. With
/// `goes_on`, it is only the stretch that ends.
[[nodiscard]] Episode left_open(Episode begin, const Origin& now, bool goes_on = false);

}  // namespace hartwave
