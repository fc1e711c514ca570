#pragma once

#include <optional>

#include "hartwave/dsp/time.hpp"
#include "simulation/store.hpp"

namespace hartwave::stack {

/// Says when a burst message is due, by the periods and the trigger of commands 103 and 104.
class BurstSchedule {
 public:
  /// Whether to send this data now. If so, it counts as sent.
  [[nodiscard]] bool take_turn(const Store& store, const Bytes& data, Time now);

 private:
  [[nodiscard]] bool is_triggered(const Store& store, const Bytes& data) const;

  std::optional<Time> sent_at_;
  double sent_pv_ = 0;
  Bytes sent_data_;
};

}  // namespace hartwave::stack
