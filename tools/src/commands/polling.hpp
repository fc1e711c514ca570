#pragma once

#include "hartwave/stack/host.hpp"

namespace hartwave::tools {

constexpr std::uint16_t kReadTag = 13;
constexpr std::uint16_t kReadValues = 3;

/// Reads the loop current and the variables, and then the additional status if the device says that it has some, as
/// a detector in alarm does. `sink` is given each exchange. Returns the first.
template <typename Sink>
stack::Exchange poll_values(const stack::Host& host, const stack::Contact& device, Sink sink) {
  constexpr std::uint16_t kReadMoreStatus = 48;
  constexpr std::uint8_t kMoreStatusAvailable = 0x10;

  stack::Exchange values = host.send(device, kReadValues);
  sink(values);
  const auto payload = values.payload();
  if (payload && payload->status && (payload->status->device_status & kMoreStatusAvailable) != 0) {
    sink(host.send(device, kReadMoreStatus));
  }
  return values;
}

}  // namespace hartwave::tools
