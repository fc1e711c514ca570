#pragma once

#include <cstdint>

#include "hartwave/dsp/time.hpp"
#include "simulation/store.hpp"

namespace hartwave::stack {

/// The Observer-i's clock, run time meter and four event logs. They live in the store, and so are saved with it.
class ObserverLog {
 public:
  /// The values are the commands that read them.
  enum Kind : std::uint16_t { kAlarm = 146, kFault = 147, kMaintenance = 148, kCalibration = 156 };

  explicit ObserverLog(Store& store);

  /// The clock runs on while there is no power, and the meter does not.
  void run_until(Time now, bool has_power = true);
  void add(Kind kind, unsigned cause);
  /// An alarm's peak is known only as the alarm goes on.
  void amend_latest(Kind kind, unsigned cause);
  void clear_counters();
  /// Shows the event that command 154 chose, if this command reads a log.
  void show(std::uint16_t command);

 private:
  Store& store_;
  Time counted_until_;
};

}  // namespace hartwave::stack
