#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "hartwave/stack/host.hpp"

namespace hartwave {

/// Nothing unless the reply is a successful one to command 0, 11 or 21, and of the device that it comes from.
[[nodiscard]] std::optional<stack::Identity> identity_in(const link::Frame& reply);

/// Every client request reaches the loop through this class. It blocks writes, and records which devices answer.
class Relay {
 public:
  /// As many as there are polling addresses.
  static constexpr std::size_t kMaxDevices = 64;

  struct Device {
    stack::Identity identity;
    std::optional<link::Address> polling_address;
    std::uint8_t last_status = 0;
  };
  struct Settings {
    bool allows_writes = false;
    /// Is given a line for the user, the first time that each command is refused, and whenever a write's outcome is
    /// unknown.
    std::function<void(const std::string&)> tell;
  };

  Relay(stack::Transact transact, stack::Catalog catalog, Settings settings)
      : transact_(std::move(transact)), catalog_(std::move(catalog)), settings_(std::move(settings)) {}

  /// The outcome's reply is valid, and has the request's master bit whichever master the bridge is.
  /// With no count of retries, the loop's own applies. A lost reply is retried only where that is safe.
  [[nodiscard]] link::Outcome pass(const link::Frame& request, std::optional<int> retries = {});

  /// How many requests it has passed that are not known to be reads.
  [[nodiscard]] std::uint64_t writes_passed() const { return writes_passed_; }
  /// Those that have given their identity, in that order.
  [[nodiscard]] const std::vector<Device>& devices() const { return devices_; }
  /// By either kind of address. Null if it is not known.
  [[nodiscard]] const Device* find(link::Address address) const;
  /// For a reply that the bridge makes on a device's behalf. A status of 0 would tell the client that an alarm has
  /// cleared.
  [[nodiscard]] std::uint8_t last_status(link::Address address) const;

 private:
  [[nodiscard]] const stack::Profile* profile_for(const link::Frame& request, std::optional<int> retries);
  [[nodiscard]] link::Outcome send(const link::Request& request);
  [[nodiscard]] link::Frame refuse(const link::Frame& request);
  void learn(const link::Frame& reply);

  stack::Transact transact_;
  stack::Catalog catalog_;
  Settings settings_;
  std::vector<Device> devices_;
  std::set<std::uint8_t> refused_commands_;
  std::set<link::Address> misnamed_;  ///< Long addresses that answered with another device's identity.
  std::uint64_t writes_passed_ = 0;
};

}  // namespace hartwave
