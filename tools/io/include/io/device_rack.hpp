#pragma once

#include <deque>
#include <map>

#include "hartwave/io/loop_options.hpp"
#include "hartwave/link/slave.hpp"
#include "hartwave/stack/simulated_device.hpp"
#include "io/place.hpp"
#include "io/rule_breaker.hpp"

namespace hartwave {

/// Simulated devices, each behind its slave station, with their scenario and their state file.
class DeviceRack {
 public:
  struct Slot {
    Slot(DeviceName device_name, stack::SimulatedDevice simulated, const SimulationFiles& simulation);
    Slot(const Slot&) = delete;
    Slot& operator=(const Slot&) = delete;

    DeviceName name;
    stack::SimulatedDevice device;
    link::SlaveStation slave;
    RuleBreaker station;  ///< The one to put on a line.
  };

  /// Throws Failure, or the stack's error for a mistake in a file.
  DeviceRack(const std::vector<DeviceName>& names, const stack::Catalog& catalog, const SimulationFiles& files);

  [[nodiscard]] std::deque<Slot>& slots() { return slots_; }
  [[nodiscard]] const stack::Scenario& scenario() const { return scenario_; }

  /// Lets the devices live on to `now`, asked or not. Writes the state file if one has changed. Throws Failure.
  void advance(Time now);

 private:
  void restore();
  void save();

  stack::Scenario scenario_;
  std::deque<Slot> slots_;
  std::string state_path_;
  std::map<std::string, std::string> states_;  ///< By NAME@ADDRESS. Those of devices that are not here are kept.
};

}  // namespace hartwave
