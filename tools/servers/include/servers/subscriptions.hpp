#pragma once

#include <map>
#include <optional>

#include "hartwave/link/frame.hpp"

namespace hartwave {

/// Which bursts one HART-IP session is sent, as it reads and writes that with commands 532 and 533.
class Subscriptions {
 public:
  static constexpr std::size_t kMaxDevices = 64;

  Subscriptions() : Subscriptions(false) {}
  explicit Subscriptions(bool starts_with_all);

  /// Nothing for any other command.
  [[nodiscard]] std::optional<link::Frame> answer(const link::Frame& request);
  [[nodiscard]] bool wants(const link::Frame& burst) const;

 private:
  [[nodiscard]] std::uint16_t flags_for(link::Address device) const;

  std::map<link::Address, std::uint16_t> flags_;  ///< The broadcast address's flags apply to all other devices.
};

}  // namespace hartwave
