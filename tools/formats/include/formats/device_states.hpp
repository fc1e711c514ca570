#pragma once

#include <functional>
#include <map>
#include <string>

#include "hartwave/analysis/event.hpp"

namespace hartwave {

/// A state that DeviceStates gave earlier, with no claim that all is well. Any other text stays as it is.
[[nodiscard]] std::string as_unknown_state(std::string json);

/// Each device's present state as JSON, from the stream of events. docs/mqtt.md has the keys.
class DeviceStates {
 public:
  using Sink = std::function<void(int channel, link::Address address, std::string json)>;

  explicit DeviceStates(Sink sink) : sink_(std::move(sink)) {}

  /// Gives the state of each device that the event bears on.
  void add(const Event& event);
  /// Gives them all as unknown.
  void stop(const Origin& now);

 private:
  struct Device {
    Subject subject;
    std::optional<Origin> heard;
    bool is_alarm_known = false;
    std::map<std::string, std::pair<Reading, Origin>> readings;
  };

  [[nodiscard]] Device* device_of(int channel, const Subject& subject);
  void add_frame(const FrameEvent& event);
  void add_episode(const Episode& episode);
  [[nodiscard]] std::vector<std::string> codes_of(int channel, const Device& device) const;
  void give(const Origin& now, const Device& device) const;

  Sink sink_;
  std::map<std::pair<int, link::Address>, Device> devices_;
  std::map<std::int64_t, Episode> open_;
  bool has_stopped_ = false;
};

}  // namespace hartwave
