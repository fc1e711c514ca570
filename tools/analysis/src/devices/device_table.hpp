#pragma once

#include <deque>
#include <map>

#include "devices/device_watch.hpp"
#include "episodes/agenda.hpp"

namespace hartwave {

/// Every device of every loop, once, under whichever addresses it was heard.
class DeviceTable {
 public:
  static constexpr std::size_t kMaxDevices = 1024;

  explicit DeviceTable(WatchContext& context) : context_(context) {}

  [[nodiscard]] DeviceWatch* find(int channel, link::Address address);
  /// The device that last had this address, if it is a polling address.
  [[nodiscard]] DeviceWatch* find_polled(int channel, link::Address address);
  [[nodiscard]] DeviceWatch& at(int id) { return watches_.at(id - 1); }
  /// Adds it if it is new. Null for the broadcast address, and if the table is full.
  [[nodiscard]] DeviceWatch* enter(int channel, const Subject& device, Time now, bool has_answered);
  /// The device of an `ok` frame. A polling address that turns out to be its own is joined to it.
  [[nodiscard]] DeviceWatch* enter(int channel, const stack::Message& message, Time now);

  /// To be called after anything that may have changed the device's state.
  void schedule(const DeviceWatch& device) { expiries_.set(device.id(), device.until()); }
  /// Lets the answers run out that are due.
  void advance(Time now);

  template <typename Action>
  void for_each(Action action) {
    for (const auto& [place, id] : ids_) action(at(id));
  }

 private:
  using Place = std::pair<int, link::Address>;  ///< The channel, and the device's long address if that is known.

  void join(const Place& polled, link::Address address, Time now);
  void give_polling_address(DeviceWatch& device, unsigned polling_address);

  WatchContext& context_;
  std::deque<DeviceWatch> watches_;  ///< An id counts from 1.
  std::map<Place, int> ids_;
  std::map<std::pair<int, unsigned>, int> polled_ids_;  ///< Who last had each polling address.
  Agenda<int> expiries_;
};

}  // namespace hartwave
