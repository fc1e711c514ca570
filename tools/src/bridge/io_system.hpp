#pragma once

#include "bridge/relay.hpp"

namespace hartwave::tools {

/// The HART-IP server as a HART device: an I/O system with one card and one channel, whose sub-devices are the loop's.
class IoSystem {
 public:
  struct Settings {
    std::uint32_t device_id = 0;
    link::Master role = link::Master::kPrimary;
    int retries = 0;
  };

  /// The relay must outlive this.
  IoSystem(Relay& relay, Settings settings) : relay_(relay), settings_(settings) {}

  /// Answers a request itself, or passes it to the loop. Nothing if no sound reply came.
  [[nodiscard]] std::optional<link::Frame> answer(const link::Frame& request);

  /// Asks who is at a polling address, and so makes that device a sub-device.
  link::Outcome poll(unsigned polling_address);

 private:
  [[nodiscard]] link::Outcome pass(const link::Frame& request);
  [[nodiscard]] link::Frame answer_itself(const link::Frame& request);
  [[nodiscard]] Bytes identity_data() const;
  [[nodiscard]] Bytes capabilities() const;
  [[nodiscard]] link::Frame poll_sub_device(const link::Frame& request);
  [[nodiscard]] link::Frame send_to_sub_device(const link::Frame& request);
  [[nodiscard]] link::Frame summarise_sub_device(const link::Frame& request);
  [[nodiscard]] std::string tag_of(const stack::Identity& identity);

  Relay& relay_;
  Settings settings_;
};

}  // namespace hartwave::tools
