#include "simulation/burst_schedule.hpp"

#include <cmath>

#include "simulation/unit_conversion.hpp"

namespace hartwave::stack {
namespace {

enum TriggerMode { kContinuous, kWindow, kRising, kFalling, kOnChange };

}  // namespace

bool BurstSchedule::is_triggered(const Store& store, const Bytes& data) const {
  const double pv = store.number("pv");
  const double given = store.number("trigger_level");
  const double level = convert(given, store.number("trigger_unit"), store.number("pv_unit")).value_or(given);
  switch (std::lround(store.number("trigger_mode"))) {
    case kWindow:
      return std::abs(pv - sent_pv_) > level;
    case kRising:
      return pv > level;
    case kFalling:
      return pv < level;
    case kOnChange:
      return data != sent_data_;
    default:
      return true;
  }
}

bool BurstSchedule::take_turn(const Store& store, const Bytes& data, Time now) {
  const double period_s = store.number(is_triggered(store, data) ? "burst_period" : "longest_burst_period");
  if (sent_at_ && now - *sent_at_ < from_seconds(period_s)) return false;
  sent_at_ = now;
  sent_pv_ = store.number("pv");
  sent_data_ = data;
  return true;
}

}  // namespace hartwave::stack
