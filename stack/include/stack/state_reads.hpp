#pragma once

#include <cstdint>
#include <set>
#include <vector>

#include "hartwave/stack/codec.hpp"

namespace hartwave::stack {

/// Says what a master must ask one device, after command 3, to learn its state.
class StateReads {
 public:
  /// `device_status` is from the reply to command 3. The profile may be null.
  [[nodiscard]] std::vector<std::uint16_t> after(std::uint8_t device_status, const Profile* profile) const;
  /// A device that lacks a standard command is asked for it again only when it announces a status.
  void hear(const Payload& reply, const Profile* profile);

 private:
  std::set<std::uint16_t> lacking_;
};

/// Command 48, and for each sign of the profile a read that shows it.
[[nodiscard]] std::vector<std::uint16_t> state_commands(const Profile* profile);

}  // namespace hartwave::stack
