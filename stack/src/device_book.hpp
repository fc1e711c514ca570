#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "hartwave/stack/interpreter.hpp"

namespace hartwave::stack {

/// A request that a device took, whose result another command is still to fetch.
struct OpenExchange {
  std::uint16_t command = 0;
  std::vector<Value> fields;
};

struct DeviceRecord {
  Device device;
  std::string tag;
  std::string long_tag;
  std::optional<OpenExchange> exchange;
  std::uint64_t last_turn = 0;  ///< Orders the records by when each device last spoke.
};

/// The devices heard on one loop, under their long addresses where those are known.
class DeviceBook {
 public:
  static constexpr std::size_t kMaxDevices = 256;

  /// Null for a device that has not spoken. A polling address leads to the device last known to have it.
  [[nodiscard]] const DeviceRecord* find(link::Address address) const;
  /// Notes that this device has spoken. When the book is full, a newcomer takes the longest-silent device's place.
  DeviceRecord& enter(const Device& device);
  /// A device has one polling address, and takes it from whichever had it before.
  void set_polling_address(link::Address long_address, link::Address polling_address);

  [[nodiscard]] std::vector<Device> devices() const;

 private:
  std::map<link::Address, DeviceRecord> records_;
  std::map<link::Address, link::Address> long_addresses_;  ///< By polling address, so 64 at most.
  std::uint64_t turns_ = 0;
};

}  // namespace hartwave::stack
