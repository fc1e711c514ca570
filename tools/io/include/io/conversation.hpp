#pragma once

#include "hartwave/io/loop_master.hpp"
#include "io/simulated_line.hpp"

namespace hartwave {

/// A master's talk with simulated devices: it finds them, sends the orders, and then polls them.
struct ConversationPlan {
  struct AddressedOrder {
    std::optional<unsigned> polling_address;  ///< By default the first device.
    Order order;
  };

  std::vector<AddressedOrder> orders;
  Duration period{};
  Time end;
  bool has_secondary = false;
};

/// Runs as fast as the computer can. The settings' tap is given the audio. Throws Failure.
void hold_conversation(std::unique_ptr<DeviceRack> devices, const SimulatedLine::Settings& settings,
                       const stack::Catalog& catalog, const ConversationPlan& plan);

}  // namespace hartwave
