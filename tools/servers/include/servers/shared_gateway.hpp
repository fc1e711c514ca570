#pragma once

#include <map>
#include <mutex>
#include <utility>

#include "hartwave/analysis/event.hpp"
#include "hartwave/stack/gateway.hpp"
#include "io/platform.hpp"

namespace hartwave {

/// The gateway, for one thread at a time. It uses real time, so data still ages if the loop's clock stops.
class SharedGateway {
 public:
  explicit SharedGateway(stack::Gateway gateway) : gateway_(std::move(gateway)) {}

  /// `action` is given the gateway and the time, and must not wait.
  template <typename Action>
  auto use(Action action) {
    const std::lock_guard lock{mutex_};
    return action(gateway_, clock_.now());
  }

 private:
  std::mutex mutex_;
  stack::Gateway gateway_;
  WallClock clock_;
};

/// Copies the devices' states into the gateway, with the time at which each runs out by the gateway's own clock.
class StateRegisters {
 public:
  explicit StateRegisters(SharedGateway& shared) : shared_(shared) {}

  void add(const Event& event) {
    if (const auto* const state = std::get_if<DeviceState>(&event)) states_[state->device.address] = *state;
    const auto* const frame = std::get_if<FrameEvent>(&event);
    const auto renewed = frame != nullptr ? states_.find(frame->message.device.address) : states_.end();
    if (renewed != states_.end() && frame->state_until) renewed->second.until = *frame->state_until;
    has_news_ = true;
  }

  void show(Time loop_time) {
    if (!std::exchange(has_news_, false)) return;
    shared_.use([&](stack::Gateway& gateway, Time now) {
      for (const auto& [address, state] : states_) {
        if (state.same_as) continue;
        gateway.show_state(address, static_cast<std::uint16_t>(state.code),
                           state.until == Time::max() ? now : now + (state.until - loop_time));
      }
    });
  }

 private:
  SharedGateway& shared_;
  std::map<link::Address, DeviceState> states_;
  bool has_news_ = false;
};

}  // namespace hartwave
