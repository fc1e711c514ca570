#pragma once

#include <deque>

#include "commands/loop_commands.hpp"
#include "hartwave/stack/host.hpp"
#include "loops/loop.hpp"

namespace hartwave::tools {

[[nodiscard]] link::MasterSettings master_settings(const MasterOptions& options);

/// What `scan`, `read` and `send` share: an open loop, a host on it, and its replies as events.
class MasterSession {
 public:
  /// Throws Failure.
  explicit MasterSession(const MasterOptions& options);
  MasterSession(const MasterSession&) = delete;
  MasterSession& operator=(const MasterSession&) = delete;

  [[nodiscard]] Loop& loop() { return *loop_; }
  [[nodiscard]] const stack::Host& host() const { return host_; }

  /// The device that the options name. Throws DeviceFailure if it is not found.
  [[nodiscard]] stack::Search find_device();
  /// False if it was found by a tag, and then would not tell its own.
  [[nodiscard]] bool is_device_certain() const { return is_device_certain_; }
  /// Asks for the device's tag, by which later events then name it. Empty if the device will not say.
  std::string learn_tag(const stack::Contact& device);

  /// The event of an exchange's reply, which it must have.
  [[nodiscard]] FrameEvent event_of(const stack::Exchange& exchange);
  /// "SD-1 GD-204"
  [[nodiscard]] std::string label_of(const stack::Contact& device) const;

  /// One line on why an exchange with `whom` did not succeed.
  [[nodiscard]] std::string complaint(const std::string& whom, const stack::Exchange& exchange,
                                      const stack::Profile* profile = nullptr) const;
  [[nodiscard]] std::string complaint(const stack::Contact& device, const stack::Exchange& exchange) const {
    return complaint(label_of(device), exchange, device.profile);
  }

 private:
  /// Nothing if the device does not say.
  [[nodiscard]] std::optional<bool> has_tag(const stack::Contact& device, const link::Frame& search) const;
  void remember(const link::HeardFrame& heard);

  const MasterOptions& options_;
  stack::Catalog catalog_;
  stack::Interpreter interpreter_;
  std::deque<link::HeardFrame> replies_;  ///< The latest, with the measurements that an outcome lacks.
  std::unique_ptr<Loop> loop_;
  stack::Host host_;
  bool is_device_certain_ = true;
};

/// Writes events to standard output as they come.
class EventPrinter {
 public:
  /// `text`, if there is one, takes the place of the usual text renderer.
  explicit EventPrinter(const RenderOptions& options, std::unique_ptr<Renderer> text = {});

  void print(const Event& event);

 private:
  std::unique_ptr<Renderer> renderer_;
};

}  // namespace hartwave::tools
