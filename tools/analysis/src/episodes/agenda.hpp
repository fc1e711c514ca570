#pragma once

#include <map>
#include <optional>
#include <set>
#include <utility>

#include "hartwave/dsp/time.hpp"

namespace hartwave {

/// Says which of many things must next be looked at, so that the others cost nothing meanwhile.
template <typename Item>
class Agenda {
 public:
  /// Each item has one time. Time::max() takes it off the agenda.
  void set(const Item& item, Time time) {
    if (const auto old = times_.find(item); old != times_.end()) {
      if (old->second == time) return;
      order_.erase({old->second, item});
      times_.erase(old);
    }
    if (time == Time::max()) return;
    times_.emplace(item, time);
    order_.emplace(time, item);
  }

  [[nodiscard]] Time first() const { return order_.empty() ? Time::max() : order_.begin()->first; }

  /// Takes the first item off, if it is due.
  std::optional<std::pair<Time, Item>> take(Time now) {
    if (order_.empty() || first() > now) return std::nullopt;
    auto due = std::move(order_.extract(order_.begin()).value());
    times_.erase(due.second);
    return due;
  }

 private:
  std::map<Item, Time> times_;
  std::set<std::pair<Time, Item>> order_;
};

}  // namespace hartwave
