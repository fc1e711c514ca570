#pragma once

#include <memory>

#include "hartwave/analysis/event.hpp"
#include "hartwave/analysis/failure.hpp"
#include "hartwave/io/loop_options.hpp"
#include "hartwave/master/requests.hpp"
#include "hartwave/stack/host.hpp"

namespace hartwave {

class MasterSession;

struct MasterOptions {
  LoopOptions loop;
  stack::Catalog catalog;
  bool is_secondary = false;
  int retries = link::MasterSettings{}.retries;
  std::optional<double> time_out_s;

  /// A command that is not known to be a read is sent only if this is set...
  bool allows_writes = false;
  /// ...or if this returns true. `risk` says what would be sent, and `device` to whom.
  std::function<bool(const std::string& risk, const std::string& device)> ask_consent;
};

/// A HART master on any loop. Replies arrive as events, which are valid while the master exists. Each call throws
/// Failure if the connection to the loop fails, and DeviceFailure if a device refuses or does not answer. Only one
/// thread may use it at a time.
class LoopMaster {
 public:
  explicit LoopMaster(const MasterOptions& options);
  LoopMaster(const LoopMaster&) = delete;
  LoopMaster& operator=(const LoopMaster&) = delete;
  ~LoopMaster();

  /// Gives the identity of each device up to this polling address, and of those behind a HART-IP I/O system. Returns
  /// how many there were.
  std::size_t scan(const EventSink& sink, unsigned last_address = link::kLastUsualPollingAddress);
  /// If a sink is given, it receives the device's identity.
  [[nodiscard]] stack::Contact find(const DeviceChoice& choice = {}, const EventSink& sink = {});
  /// Reads the device's tag, so that later events can name the device by it.
  void learn_tag(const stack::Contact& device);

  /// Reports everything that can be read from the device without writing to it.
  void read(const stack::Contact& device, const EventSink& sink);
  /// Reports the device's values and status once, or a `no-reply` finding. Returns whether all replies were complete.
  bool poll(const stack::Contact& device, const EventSink& sink);
  /// What send() would send. It may read from the device, and writes nothing.
  [[nodiscard]] link::Frame request_for(const stack::Contact& device, const CommandRequest& request);
  /// Reports the reply, even a refusal. Throws ConsentFailure instead of sending a write that was not allowed.
  void send(const stack::Contact& device, const CommandRequest& request, const EventSink& sink);

  /// Listens for `length` without sending. The loop is received only during calls, so an idle program must call this.
  void idle(Duration length);
  /// Since the loop was opened.
  [[nodiscard]] Time now() const;
  /// "SD-1 GD-204"
  [[nodiscard]] std::string label_of(const stack::Contact& device) const;

 private:
  std::unique_ptr<MasterSession> session_;
};

}  // namespace hartwave
