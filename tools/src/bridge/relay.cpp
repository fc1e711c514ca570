#include "bridge/relay.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "bridge/own_reply.hpp"

namespace hartwave::tools {
namespace {

bool gives_identity(std::uint16_t command) { return command == 0 || command == 11 || command == 21; }

bool is_at(const Relay::Device& device, link::Address address) {
  return device.identity.address() == address || device.polling_address == address;
}

}  // namespace

link::Outcome Relay::pass(const link::Frame& request, std::optional<int> retries) {
  const Device* const device = find(request.address);
  // Another device may have taken over a polling address, and read the same command number as a write.
  const bool is_certain = device != nullptr && request.address.is_long;
  const stack::Profile* const profile =
      is_certain ? catalog_.for_identity(device->identity) : catalog_.for_address(request.address);
  if (!settings_.allows_writes && (stack::needs_consent(profile, request) || !request.expansion.empty())) {
    return {.reply = refuse(request, device)};
  }

  const int wanted_preambles = is_certain ? device->identity.request_preambles : link::kMostPreambles;
  link::Outcome outcome =
      transact_({request, std::clamp(wanted_preambles, link::kUsualPreambles, link::kMostPreambles), retries});
  if (outcome.reply) {
    outcome.reply->master = request.master;
    learn(*outcome.reply);
  }
  return outcome;
}

const Relay::Device* Relay::find(link::Address address) const {
  const auto found = std::ranges::find_if(devices_, [&](const Device& device) { return is_at(device, address); });
  return found == devices_.end() ? nullptr : &*found;
}

link::Frame Relay::refuse(const link::Frame& request, const Device* device) {
  if (settings_.tell && refused_commands_.insert(request.command).second) {
    settings_.tell(fmt::format("refused command {}, which is not known to be a read: see --allow-writes",
                               stack::payload_of(request).command));
  }
  // A status of 0 would tell the client that a device's alarm has cleared.
  return stack::make_reply(request, {kAccessRestricted, device != nullptr ? device->last_status : std::uint8_t{0}});
}

void Relay::learn(const link::Frame& reply) {
  const stack::Payload payload = stack::payload_of(reply);
  if (!payload.status || payload.status->is_communication_error()) return;
  const auto identity = gives_identity(payload.command) ? stack::parse_identity(payload.data) : std::nullopt;
  const link::Address address = identity ? identity->address() : reply.address;
  if (identity && find(address) == nullptr && devices_.size() < kMostDevices) devices_.push_back({*identity});

  for (Device& device : devices_) {
    const bool is_sender = is_at(device, address);
    if (is_sender) device.last_status = payload.status->device_status;
    if (!identity) continue;
    if (device.polling_address == reply.address) device.polling_address.reset();
    if (!is_sender) continue;
    device.identity = *identity;
    if (!reply.address.is_long) device.polling_address = reply.address;
  }
}

}  // namespace hartwave::tools
