#include "viewer/roll_call.hpp"

#include "viewer/records.hpp"

namespace hartwave::tools {
namespace {

constexpr std::size_t kMostDevices = 256;

}  // namespace

void RollCall::count(const FrameEvent& event) {
  Loop& loop = loops_[event.origin.value_or(Origin{}).channel];
  loop.talkers.count(event);
  const stack::Message& message = event.message;
  const bool is_sound_answer = event.heard.is_usable() && message.status && !message.status->is_communication_failure();
  if (is_sound_answer && (loop.devices.size() < kMostDevices || loop.devices.contains(message.device.address))) {
    loop.devices[message.device.address] = message.device;
  }
}

std::string RollCall::record() const {
  std::vector<Talker> talkers;
  std::vector<Ending::HeardDevice> devices;
  for (const auto& [channel, loop] : loops_) {
    for (Talker& talker : loop.talkers.list(channel, scale_)) talkers.push_back(std::move(talker));
    for (const auto& known : loop.devices) devices.push_back({channel, known.second});
  }
  return talkers_record(talkers, std::move(devices));
}

}  // namespace hartwave::tools
