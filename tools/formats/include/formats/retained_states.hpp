#pragma once

#include <map>
#include <set>
#include <string>

#include "hartwave/analysis/event.hpp"

namespace hartwave {

/// Changes an earlier RetainedStates message so that it no longer says all is well. Other text is returned unchanged.
[[nodiscard]] std::string as_unknown_state(std::string json);

/// Each device's latest `device` event, with its readings and episodes, as the message that a broker retains.
/// docs/mqtt.md has the keys.
class RetainedStates {
 public:
  struct Message {
    int channel = 1;
    link::Address address;
    std::string json;  ///< Empty if the device is no longer identified by this address.
    /// When a `clear` or `answering` state expires. It must not be shown after that.
    std::optional<Time> expiry;
  };

  void add(const Event& event);
  /// hartwave has stopped listening.
  void stop(const Origin& now);
  /// Those that have changed since the last call.
  [[nodiscard]] std::vector<Message> take_changes();

 private:
  using Place = std::pair<int, std::optional<link::Address>>;  ///< With no address, the loop.
  struct Device {
    std::optional<DeviceState> state;
    Subject subject;
    std::optional<Origin> heard;
    std::map<std::string, std::pair<Reading, Origin>> readings;
  };

  void add_frame(const FrameEvent& event);
  void add_episode(const Episode& episode);
  void add_state(const DeviceState& state);
  [[nodiscard]] std::vector<std::string> codes_of(const Place& place) const;
  [[nodiscard]] std::string json_of(const Place& place, const Device& device, const DeviceState& state) const;

  std::map<Place, Device> devices_;
  std::map<std::int64_t, Place> episode_places_;  ///< For ongoing episodes.
  std::map<Place, std::map<std::int64_t, std::string>> codes_;
  std::set<Place> changed_;
};

}  // namespace hartwave
