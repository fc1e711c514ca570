#include "servers/subscriptions.hpp"

#include "servers/own_device.hpp"
#include "stack/byte_order.hpp"
#include "stack/codes.hpp"

namespace hartwave {
namespace {

constexpr std::size_t kUniqueIdBytes = 5;
constexpr std::size_t kFlagsBytes = 2;

constexpr std::uint16_t kProcessData = 0x01;
constexpr std::uint16_t kDeviceStatus = 0x04;
constexpr std::uint16_t kEverything = 0x0F;

}  // namespace

Subscriptions::Subscriptions(bool starts_with_all) {
  flags_[link::Address::broadcast()] = starts_with_all ? kEverything : 0;
}

std::optional<link::Frame> Subscriptions::answer(const link::Frame& request) {
  const stack::Payload payload = stack::payload_of(request);
  const bool is_write = payload.command == command::kWriteSubscription;
  if (!is_write && payload.command != command::kReadSubscription) return std::nullopt;
  // A read that names no device is about all of them.
  Bytes data =
      is_write || !payload.data.empty() ? Bytes{payload.data.begin(), payload.data.end()} : Bytes(kUniqueIdBytes);
  if (data.size() < kUniqueIdBytes + (is_write ? kFlagsBytes : 0)) return own_reply(request, response::kTooFewBytes);

  const link::Address device = link::Address::unique(std::uint64_t{data[0]} << 32U | number_at(data, 1, 4));
  if (is_write) {
    if (device == link::Address::broadcast()) flags_.clear();
    if (flags_.size() > kMaxDevices && !flags_.contains(device))
      return own_reply(request, response::kDeviceSpecificError);
    flags_[device] = static_cast<std::uint16_t>(number_at(data, kUniqueIdBytes, kFlagsBytes));
  }
  data.resize(kUniqueIdBytes);
  append_number(data, flags_for(device), kFlagsBytes);
  return own_reply(request, 0, data);
}

bool Subscriptions::wants(const link::Frame& burst) const {
  return (flags_for(burst.address) &
          (burst.command == command::kReadAdditionalStatus ? kDeviceStatus : kProcessData)) != 0;
}

std::uint16_t Subscriptions::flags_for(link::Address device) const {
  return flags_.at(flags_.contains(device) ? device : link::Address::broadcast());
}

}  // namespace hartwave
