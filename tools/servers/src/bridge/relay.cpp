#include "servers/relay.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/words.hpp"
#include "servers/own_device.hpp"
#include "stack/codes.hpp"

namespace hartwave {
namespace {

bool is_at(const Relay::Device& device, link::Address address) {
  return device.identity.address() == address || device.polling_address == address;
}

}  // namespace

std::optional<stack::Identity> identity_in(const link::Frame& reply) {
  const stack::Payload payload = stack::payload_of(reply);
  const auto identity =
      gives_identity(payload.command) && payload.is_success() ? stack::parse_identity(payload.data) : std::nullopt;
  return identity && identity->fits(reply.address) ? identity : std::nullopt;
}

link::Outcome Relay::pass(const link::Frame& request, std::optional<int> retries) {
  const stack::Profile* const profile = profile_for(request, retries);
  const Device* const device = find(request.address);
  // Also checks the device last known at this polling address, since it may give a standard command another meaning.
  const stack::Profile* const known =
      device != nullptr ? catalog_.for_identity(device->identity) : catalog_.for_address(request.address);
  const bool is_read =
      request.expansion.empty() && !stack::needs_consent(profile, request) && !stack::needs_consent(known, request);
  // This address answered with another device's identity, so neither the profile nor the user's consent applies to it.
  if (misnamed_.contains(request.address) && stack::needs_consent(nullptr, request)) {
    return {.reply = stack::make_reply(request, {response::kAccessRestricted, last_status(request.address)})};
  }
  if (!settings_.allows_writes && !is_read) return {.reply = refuse(request)};
  if (!is_read) ++writes_passed_;

  const int preambles =
      device != nullptr && request.address.is_long ? device->identity.request_preambles : link::kMostPreambles;
  const bool is_repeatable =
      request.expansion.empty() && stack::may_repeat(profile, request) && stack::may_repeat(known, request);
  link::Outcome outcome =
      send({request, std::clamp(preambles, link::kUsualPreambles, link::kMostPreambles), retries, is_repeatable});
  if (!is_read && !outcome.reply && outcome.lost_a_reply && settings_.tell) {
    settings_.tell(fmt::format("command {} to address {} got no valid reply, so its outcome is unknown",
                               stack::payload_of(request).command, address_text(request.address)));
  }
  return outcome;
}

// Another device may have taken over a polling address, and may treat the same command number as a write. So before the
// assumed profile allows a device-specific command in a short frame, the device is identified again.
const stack::Profile* Relay::profile_for(const link::Frame& request, std::optional<int> retries) {
  const stack::Profile* const assumed = catalog_.for_address(request.address);
  if (request.address.is_long) {
    const Device* const device = find(request.address);
    return device != nullptr ? catalog_.for_identity(device->identity) : assumed;
  }
  if (stack::may_repeat(nullptr, request) || stack::needs_consent(assumed, request)) return nullptr;
  const link::Outcome outcome = send({stack::make_request(request.address, 0), link::kMostPreambles, retries});
  const auto identity = outcome.reply ? identity_in(*outcome.reply) : std::nullopt;
  return identity ? catalog_.for_identity(*identity) : nullptr;
}

link::Outcome Relay::send(const link::Request& request) {
  link::Outcome outcome = transact_(request);
  if (outcome.reply) {
    outcome.reply->master = request.frame.master;
    learn(*outcome.reply);
  }
  return outcome;
}

std::uint8_t Relay::last_status(link::Address address) const {
  const Device* const device = find(address);
  return device != nullptr ? device->last_status : 0;
}

const Relay::Device* Relay::find(link::Address address) const {
  const auto found = std::ranges::find_if(devices_, [&](const Device& device) { return is_at(device, address); });
  return found == devices_.end() ? nullptr : &*found;
}

link::Frame Relay::refuse(const link::Frame& request) {
  if (settings_.tell && refused_commands_.insert(request.command).second) {
    settings_.tell(fmt::format("refused command {}, which is not known to be a read: see --allow-writes",
                               stack::payload_of(request).command));
  }
  return stack::make_reply(request, {response::kAccessRestricted, last_status(request.address)});
}

void Relay::learn(const link::Frame& reply) {
  const stack::Payload payload = stack::payload_of(reply);
  if (!payload.status || payload.status->is_communication_error() || payload.is_error_with_data()) return;
  const std::optional<stack::Identity> identity = identity_in(reply);
  if (identity) {
    misnamed_.erase(reply.address);
  } else if (const auto other = payload.command == 0 ? stack::parse_identity(payload.data) : std::nullopt) {
    if (misnamed_.size() >= kMaxDevices) misnamed_.erase(misnamed_.begin());
    if (misnamed_.insert(reply.address).second && settings_.tell) {
      settings_.tell(fmt::format(
          "address {} answers with the identity of another device, {}, so only standard reads are forwarded to it",
          address_text(reply.address), address_text(other->address())));
    }
  }
  const link::Address address = identity ? identity->address() : reply.address;
  if (identity && find(address) == nullptr && devices_.size() < kMaxDevices) devices_.push_back({*identity});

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

}  // namespace hartwave
