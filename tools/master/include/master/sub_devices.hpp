#pragma once

#include <map>

#include "hartwave/stack/host.hpp"

namespace hartwave {

/// Whether the device that was found says that it has others behind it.
[[nodiscard]] bool is_io_system(const stack::Search& search);

/// The way to the devices behind an I/O system, such as a multiplexer or a wireless gateway.
class SubDevices {
 public:
  /// `retries` is how often to ask again when the I/O system says that it got no answer.
  SubDevices(stack::Transact direct, stack::HostSettings settings, int retries)
      : direct_(std::move(direct)), settings_(std::move(settings)), retries_(retries) {}

  /// Asks for its list, with commands 74 and 84. A request that fails is given to `on_failure`, and one with no reply
  /// ends the list.
  std::vector<link::Address> list(const stack::Contact& io_system,
                                  const std::function<void(const stack::Exchange&)>& on_failure);
  /// Inside command 77 if the request is for a device of that list, and directly if not.
  [[nodiscard]] link::Outcome transact(const link::Request& request) const;

 private:
  struct Route {
    std::uint8_t card = 0;
    std::uint8_t channel = 0;
  };

  [[nodiscard]] link::Outcome pass_on(const link::Request& request, Route route) const;

  stack::Transact direct_;
  stack::HostSettings settings_;
  int retries_;
  stack::Contact io_system_;
  std::map<link::Address, Route> routes_;
};

}  // namespace hartwave
