#pragma once

#include <deque>
#include <functional>
#include <map>

#include "hartwave/link/slave.hpp"
#include "hartwave/stack/simulated_device.hpp"
#include "master/rule_breaker.hpp"

namespace hartwave {

/// NAME[@ADDRESS]
struct DeviceName {
  std::string profile;
  unsigned polling_address = 0;

  [[nodiscard]] std::string text() const { return profile + '@' + std::to_string(polling_address); }
};

/// Simulated devices, each behind its slave station, with their scenario and their saved state.
class DeviceRack {
 public:
  using StateSink = std::function<void(std::string_view text)>;
  static constexpr std::string_view kStateHeader = "hartwave state 1";

  struct Slot {
    Slot(DeviceName device_name, stack::SimulatedDevice simulated, const DeviceFaults& faults);
    Slot(const Slot&) = delete;
    Slot& operator=(const Slot&) = delete;

    DeviceName name;
    stack::SimulatedDevice device;
    link::SlaveStation slave;
    RuleBreaker station;  ///< The one to put on a line.
  };

  /// Throws Failure, or the stack's error for a mistake in a file.
  DeviceRack(const std::vector<DeviceName>& names, const stack::Catalog& catalog, stack::Scenario scenario = {},
             const DeviceFaults& faults = {});

  [[nodiscard]] std::deque<Slot>& slots() { return slots_; }
  [[nodiscard]] const stack::Scenario& scenario() const { return scenario_; }

  /// Runs the devices up to `now`, even if nobody asks them anything. It saves their state if that has changed.
  void advance(Time now);

  /// Takes the text that an earlier rack saved. `name` is for messages. Throws Failure.
  void restore(const std::string& text, const std::string& name);
  void save_changes_to(StateSink sink) { state_sink_ = std::move(sink); }
  void save();

 private:
  stack::Scenario scenario_;
  std::deque<Slot> slots_;
  StateSink state_sink_;
  std::map<std::string, std::string> states_;  ///< By NAME@ADDRESS. States of absent devices are preserved.
};

}  // namespace hartwave
