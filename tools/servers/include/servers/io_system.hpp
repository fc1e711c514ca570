#pragma once

#include "servers/own_device.hpp"
#include "servers/relay.hpp"

namespace hartwave {

/// The HART-IP server as a HART device: an I/O system with one card and one channel, whose sub-devices are the loop's.
class IoSystem {
 public:
  struct Settings {
    link::Master role = link::Master::kPrimary;
    int retries = 0;
  };

  /// The relay and the device must outlive this.
  IoSystem(Relay& relay, OwnDevice& own, Settings settings) : relay_(relay), own_(own), settings_(settings) {}

  /// Answers a request itself, or passes it to the loop. Nothing if no valid reply came.
  [[nodiscard]] std::optional<link::Frame> answer(const link::Frame& request);

  /// Identifies the device at a polling address, and registers it as a sub-device.
  link::Outcome poll(unsigned polling_address);
  /// Looks at polling address 0 again, unless a device is known there. A detector may have powered up since.
  void watch_address_0();

 private:
  [[nodiscard]] link::Outcome pass(const link::Frame& request);
  [[nodiscard]] link::Frame answer_itself(const link::Frame& request);
  [[nodiscard]] Bytes capabilities() const;
  [[nodiscard]] link::Frame poll_sub_device(const link::Frame& request);
  [[nodiscard]] link::Frame send_to_sub_device(const link::Frame& request);
  [[nodiscard]] link::Frame summarise_sub_device(const link::Frame& request);
  [[nodiscard]] std::string tag_of(const stack::Identity& identity);

  Relay& relay_;
  OwnDevice& own_;
  Settings settings_;
};

}  // namespace hartwave
