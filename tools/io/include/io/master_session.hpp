#pragma once

#include <deque>
#include <map>

#include "hartwave/io/loop_master.hpp"
#include "hartwave/stack/host.hpp"
#include "io/loop.hpp"
#include "io/polling.hpp"
#include "io/sub_devices.hpp"

namespace hartwave {

[[nodiscard]] link::MasterSettings master_settings(const MasterOptions& options);
[[nodiscard]] std::unique_ptr<Loop> open_master_loop(const MasterOptions& options, const link::FrameSink& monitor);

/// What a LoopMaster is made of: an open loop, a host on it, and its replies as events.
class MasterSession {
 public:
  using LoopOpener = std::function<std::unique_ptr<Loop>(const MasterOptions&, const link::FrameSink& monitor)>;
  struct SubDeviceList {
    std::vector<link::Address> addresses;
    bool is_whole = true;  ///< If not, the user has been told why.
  };

  /// Throws Failure.
  explicit MasterSession(MasterOptions options, const LoopOpener& open = open_master_loop);
  MasterSession(const MasterSession&) = delete;
  MasterSession& operator=(const MasterSession&) = delete;

  [[nodiscard]] const MasterOptions& options() const { return options_; }
  [[nodiscard]] Loop& loop() { return *loop_; }
  [[nodiscard]] const stack::Host& host() const { return host_; }

  /// Throws DeviceFailure if it is not found.
  [[nodiscard]] stack::Search find_device(const DeviceChoice& choice);
  /// On a HART-IP loop, it remembers the first I/O system that it is shown.
  void note_if_io_system(const stack::Search& search);
  /// The devices behind that one, which host() reaches through it from now on.
  SubDeviceList list_sub_devices();
  /// Returns only if `what` may be sent to the device. `risk` says why it needs consent. Throws ConsentFailure, or
  /// DeviceFailure for a device that may not be the one that was asked for.
  void require_consent(const stack::Contact& device, const std::string& what, const std::string& risk);
  /// Asks for the device's tag, by which later events then name it. Empty if the device will not say.
  std::string learn_tag(const stack::Contact& device);

  /// Each device has its own, which learns whether to ask for its additional status.
  [[nodiscard]] Poller& poller_of(const stack::Contact& device);

  /// The event of an exchange's reply, which it must have.
  [[nodiscard]] FrameEvent event_of(const stack::Exchange& exchange);
  [[nodiscard]] stack::Device device_of(const stack::Contact& device) const;
  /// "SD-1 GD-204"
  [[nodiscard]] std::string label_of(const stack::Contact& device) const;

  /// One line on why an exchange with `whom` did not succeed.
  [[nodiscard]] std::string complaint(const std::string& whom, const stack::Exchange& exchange,
                                      const stack::Profile* profile = nullptr) const;
  [[nodiscard]] std::string complaint(const stack::Contact& device, const stack::Exchange& exchange) const {
    return complaint(label_of(device), exchange, device.profile);
  }

 private:
  [[nodiscard]] stack::Search search_for(const DeviceChoice& choice);
  [[nodiscard]] std::optional<link::Address> sub_device_for(const DeviceChoice& choice);
  /// Nothing if the device does not say.
  [[nodiscard]] std::optional<bool> has_tag(const stack::Contact& device, const link::Frame& search) const;
  void remember(const link::HeardFrame& heard);

  MasterOptions options_;
  stack::Interpreter interpreter_;
  std::deque<link::HeardFrame> replies_;  ///< The latest, with the measurements that an outcome lacks.
  std::unique_ptr<Loop> loop_;
  SubDevices sub_devices_;
  stack::Host host_;
  std::optional<stack::Contact> io_system_;
  std::map<link::Address, std::string> uncertain_;  ///< Why each may not be the device that was meant.
  std::map<link::Address, Poller> pollers_;
};

}  // namespace hartwave
