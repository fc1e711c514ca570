#include "devices/device_table.hpp"

#include <fmt/format.h>

#include "analysis/episode_codes.hpp"

namespace hartwave {

DeviceWatch* DeviceTable::find(int channel, link::Address address) {
  const auto known = ids_.find({channel, address});
  return known == ids_.end() ? nullptr : &at(known->second);
}

DeviceWatch* DeviceTable::find_polled(int channel, link::Address address) {
  const auto known = polled_ids_.find({channel, static_cast<unsigned>(address.value)});
  if (address.is_long || known == polled_ids_.end()) return nullptr;
  DeviceWatch& device = at(known->second);
  return device.subject().polling_address == address.value ? &device : nullptr;
}

DeviceWatch* DeviceTable::enter(int channel, const Subject& device, Time now, bool has_answered) {
  if (DeviceWatch* const known = find(channel, device.address)) return known;
  if (device.address == link::Address::broadcast()) return nullptr;
  // Addresses that are only called must leave room for devices that are there.
  if (!has_answered && watches_.size() >= kMaxDevices / 2) return nullptr;
  if (watches_.size() >= kMaxDevices) {
    const EpisodeBook::Key key{channel, std::string{episode::kUnwatched}};
    if (context_.book.is_open(key)) return nullptr;
    const std::string text = fmt::format(
        "{} and any further devices are not monitored, because the limit is {} devices.", device.label, kMaxDevices);
    context_.book.raise(key, {}, {.since = now, .details = {text}});
    return nullptr;
  }
  const int id = static_cast<int>(watches_.size()) + 1;
  ids_.emplace(Place{channel, device.address}, id);
  DeviceWatch& added = watches_.emplace_back(context_, id, channel, device, now);
  if (device.polling_address) give_polling_address(added, *device.polling_address);
  return &added;
}

DeviceWatch* DeviceTable::enter(int channel, const stack::Message& message, Time now) {
  const link::Address address = message.device.address;
  const link::Address called = message.frame.value().address;
  const stack::Value* const field = message.status ? find_field(message, "polling_address") : nullptr;
  std::optional<unsigned> polling_address;
  if (!called.is_long) polling_address = static_cast<unsigned>(called.value);
  if (field != nullptr && address.is_long) polling_address = static_cast<unsigned>(number_of(*field).value_or(0));

  // The interpreter gives a short frame its long address once an identity reply has shown it. A device that is moved to
  // a polling address is not the one that was heard there before.
  if (polling_address && address.is_long && message.command != command::kWritePollingAddress)
    join({channel, link::Address::polling(*polling_address)}, address, now);
  DeviceWatch* device = find(channel, address);
  if (device == nullptr) device = enter(channel, subject_of(message), now, message.status.has_value());
  if (device != nullptr && polling_address) give_polling_address(*device, *polling_address);
  return device;
}

void DeviceTable::join(const Place& polled, link::Address address, Time now) {
  auto entry = ids_.extract(polled);
  if (entry.empty()) return;
  DeviceWatch& short_one = at(entry.mapped());
  if (DeviceWatch* const long_one = find(polled.first, address)) {
    long_one->absorb(short_one, now);
  } else {
    short_one.rename(address, now);
    entry.key().second = address;
    ids_.insert(std::move(entry));
  }
  schedule(short_one);
}

void DeviceTable::give_polling_address(DeviceWatch& device, unsigned polling_address) {
  const int last_id = std::exchange(polled_ids_[{device.channel(), polling_address}], device.id());
  if (last_id != 0 && last_id != device.id()) {
    const Subject& last = at(last_id).subject();
    if (last.address.is_long && last.polling_address == polling_address) at(last_id).set_polling_address(std::nullopt);
  }
  device.set_polling_address(polling_address);
}

void DeviceTable::advance(Time now) {
  while (const auto due = expiries_.take(now)) {
    DeviceWatch& device = at(due->second);
    device.update(due->first);
    schedule(device);
  }
}

}  // namespace hartwave
