#pragma once

#include <functional>

#include "hartwave/stack/host.hpp"
#include "stack/codes.hpp"
#include "stack/state_reads.hpp"

namespace hartwave {

/// Whether the device says that it does not have the command.
[[nodiscard]] bool is_not_implemented(const stack::Exchange& exchange);

/// Reads a device's loop current and variables, and its additional status, where a detector keeps its alarms.
class Poller {
 public:
  enum class StatusPolicy {
    kWhenAnnounced,  ///< Only when the device status announces additional status, as a plain host does.
    kMissNothing,    ///< All the reads that the device's state needs.
  };

  Poller(const stack::Contact& device, StatusPolicy policy) : device_(device), policy_(policy) {}

  [[nodiscard]] const stack::Contact& device() const { return device_; }
  /// One round. `sink` is given each exchange.
  void poll(const stack::Host& host, const std::function<void(const stack::Exchange&)>& sink);

 private:
  stack::Contact device_;
  StatusPolicy policy_;
  stack::StateReads state_reads_;
};

}  // namespace hartwave
