#pragma once

#include "hartwave/master/requests.hpp"
#include "hartwave/stack/host.hpp"
#include "master/loop.hpp"
#include "master/simulated_line.hpp"

namespace hartwave {

/// A primary master that talks with a line's simulated devices, and perhaps a secondary one that polls them too.
class Conversation {
 public:
  Conversation(std::unique_ptr<SimulatedLine> line, const stack::Catalog& catalog, bool has_secondary);

  [[nodiscard]] SimulatedLine& line() { return line_; }
  [[nodiscard]] Time now() const { return line_.now(); }

  /// Looks for the devices that have not answered yet.
  void find_devices();
  /// With no address, it goes to the first device. Throws Failure.
  void carry_out(std::optional<unsigned> polling_address, const CommandRequest& command);
  void poll_all();
  void wait_until(Time time);
  /// Sends requests that break the master rules among `rules`. Throws Failure.
  void misbehave(const std::vector<RuleId>& rules);
  /// Runs until the line is quiet.
  void finish();

 private:
  SimulatedLine& line_;
  std::optional<link::MasterStation> secondary_;
  std::optional<RudeMaster> rude_master_;
  LineLoop loop_;
  stack::Host host_;
  std::vector<unsigned> missing_;
  std::vector<stack::Contact> devices_;
};

/// A whole conversation: the master finds the devices, sends the requests, and then polls them.
struct ConversationPlan {
  struct AddressedRequest {
    std::optional<unsigned> polling_address;  ///< By default the first device.
    CommandRequest command;
  };

  std::vector<AddressedRequest> requests;
  Duration period{};
  Time end;
  bool has_secondary = false;
  std::vector<RuleId> broken_rules{};
};

/// Runs as fast as the computer can. The settings' tap is given the audio. Throws Failure.
void hold_conversation(std::unique_ptr<DeviceRack> devices, const SimulatedLine::Settings& settings,
                       const stack::Catalog& catalog, const ConversationPlan& plan);

}  // namespace hartwave
