#pragma once

#include <optional>

#include "hartwave/link/modem.hpp"
#include "io/port.hpp"

namespace hartwave {

/// Holds a serial port's RTS on while a modem sends, for a relay that joins the output to the loop only then.
class RtsKey {
 public:
  /// With an empty path it does nothing. Throws Failure.
  explicit RtsKey(const std::string& port_path) {
    if (!port_path.empty()) port_ = Port::serial(port_path);
  }

  /// Call this before writing the modem's output, so that the relay can close during the output latency.
  void follow(const link::Modem& modem, Duration likely_round_trip) {
    if (!port_) return;
    if (modem.is_sending()) release_ = modem.now() + modem.round_trip().value_or(likely_round_trip) + kMargin;
    const bool should_be_on = modem.now() < release_;
    if (should_be_on != is_on_) port_->set_rts(should_be_on);
    is_on_ = should_be_on;
  }

 private:
  /// The burst's last samples may lie in the block after the one that was seen sending.
  static constexpr Duration kMargin = std::chrono::milliseconds{10};

  std::optional<Port> port_;
  Time release_;
  bool is_on_ = false;
};

}  // namespace hartwave
