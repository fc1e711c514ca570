#include "servers/own_device.hpp"

#include "stack/byte_order.hpp"
#include "stack/codes.hpp"

namespace hartwave {
namespace {

/// As far as the first standardized status, which HART 7 clients expect.
constexpr std::size_t kAdditionalStatusBytes = 9;

link::Frame reply_with(const link::Frame& request, const std::vector<stack::Setting>& settings) {
  return own_reply(request, 0, stack::encode(stack::find_command(nullptr, request.command)->reply, settings));
}

}  // namespace

OwnDevice::OwnDevice(std::uint32_t device_id)
    : identity_{stack::kBridgeManufacturer, stack::kBridgeDeviceType, device_id, stack::kNewestRevision} {}

bool OwnDevice::is_at(link::Address address) const {
  return address == identity_.address() || (address == link::Address::polling(0) && stands_in_);
}

std::optional<link::Frame> OwnDevice::answer(const link::Frame& request) const {
  if (!is_at(request.address)) return std::nullopt;
  switch (request.command) {
    case 0:
      return own_reply(request, 0, identity_data());
    case 12:
      return reply_with(request, {{"message", "A BRIDGE TO A HART LOOP"}});
    case 13:
      return reply_with(request, {{"tag", kName}, {"descriptor", "HART-IP BRIDGE"}, {"date", "1900-01-01"}});
    case 20:
      return reply_with(request, {{"long_tag", kName}});
    case 48:
      // A short frame may be meant for a detector that has no power, so the bridge must not answer it with an
      // all-clear.
      if (!request.address.is_long) return own_reply(request, response::kNotImplemented);
      return own_reply(request, 0, Bytes(kAdditionalStatusBytes));
    default:
      return std::nullopt;
  }
}

Bytes OwnDevice::identity_data() const {
  constexpr std::uint8_t kProtocolBridge = 0x04;
  constexpr std::uint8_t kHartIpIoSystem = 68;
  Bytes data{254};
  append_number(data, stack::kBridgeDeviceType, 2);
  append_number(data, link::kUsualPreambles, 1);
  append_number(data, stack::kNewestRevision, 1);
  append_number(data, 0x01'01'08, 3);  // Device, software and hardware revision 1.
  append_number(data, kProtocolBridge, 1);
  append_number(data, identity_.device_id, 3);
  append_number(data, link::kUsualPreambles, 1);
  append_number(data, 0, 4);  // No variables, changes of configuration or extended status.
  append_number(data, stack::kBridgeManufacturer, 2);
  append_number(data, stack::kBridgeManufacturer, 2);  // As the distributor.
  append_number(data, kHartIpIoSystem, 1);
  return data;
}

}  // namespace hartwave
