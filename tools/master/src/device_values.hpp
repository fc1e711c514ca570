#pragma once

#include <map>

#include "master/master_session.hpp"

namespace hartwave {

/// What a device's fields hold now, as they would be typed. Each read is sent once, when it is first needed.
/// Each call throws DeviceFailure if a read fails.
class DeviceValues {
 public:
  DeviceValues(MasterSession& session, const stack::Contact& device) : session_(session), device_(device) {}

  /// Nothing if the device has no read that shows it. `selectors` choose among several, such as burst messages.
  [[nodiscard]] std::optional<std::string> text_of(const std::string& field,
                                                   const std::vector<stack::Setting>& selectors = {});
  /// Adds the fields that a write needs and lacks, as far as the device can report them.
  /// Throws std::invalid_argument instead of reusing a number when its unit changes.
  void complete(const stack::Command& write, std::vector<stack::Setting>& settings);

 private:
  MasterSession& session_;
  const stack::Contact& device_;
  std::map<std::uint16_t, stack::Exchange> reads_;
};

/// With two devices at one address, no polling host could reach either of them. Throws DeviceFailure.
void check_address_is_free(MasterSession& session, const stack::Contact& device, std::uint8_t polling_address);

}  // namespace hartwave
