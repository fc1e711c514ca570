#pragma once

#include <memory>

#include "hartwave/analysis/event.hpp"
#include "hartwave/analysis/failure.hpp"
#include "hartwave/io/loop_options.hpp"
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

/// Which device is meant. With neither, it is the one at polling address 0.
struct DeviceChoice {
  std::optional<link::Address> address;
  std::string tag;
};

/// What to send.
struct Order {
  std::string command;              ///< Its number or its name.
  std::vector<std::string> fields;  ///< Each as "field=value". A write takes those that are left out from the device.
  std::optional<Bytes> data;        ///< In place of the fields, and unchecked.
};

/// A HART master on any loop. Replies come as events, which are valid while it lives. Each call throws Failure if the
/// way to the loop breaks, and DeviceFailure if a device refuses or does not answer. One thread may use it at a time.
class LoopMaster {
 public:
  explicit LoopMaster(MasterOptions options);
  LoopMaster(const LoopMaster&) = delete;
  LoopMaster& operator=(const LoopMaster&) = delete;
  ~LoopMaster();

  /// Gives the identity of each device up to this polling address, and of those behind a HART-IP I/O system. Returns
  /// how many there were.
  std::size_t scan(const EventSink& sink, unsigned last_address = link::kLastUsualPollingAddress);
  /// A sink is given its identity.
  [[nodiscard]] stack::Contact find(const DeviceChoice& choice = {}, const EventSink& sink = {});
  /// Asks for the device's tag, by which later events then name it.
  void learn_tag(const stack::Contact& device);

  /// Gives all that the device can report by reads alone.
  void read(const stack::Contact& device, const EventSink& sink);
  /// Gives its values and status once, or a `no-reply` finding. Returns whether all came whole.
  bool poll(const stack::Contact& device, const EventSink& sink);
  /// What send() would send. It may read from the device, and writes nothing.
  [[nodiscard]] link::Frame request_for(const stack::Contact& device, const Order& order);
  /// Gives the reply, even one that refuses. Throws ConsentFailure in place of a write that was not allowed.
  void send(const stack::Contact& device, const Order& order, const EventSink& sink);

  /// Only listens for so long. The loop is heard only during calls, so a program with nothing to send calls this.
  void idle(Duration length);
  /// Since the loop was opened.
  [[nodiscard]] Time now() const;
  /// "SD-1 GD-204"
  [[nodiscard]] std::string label_of(const stack::Contact& device) const;

  /// For hartwave's own commands. Its header is not installed.
  [[nodiscard]] MasterSession& session() { return *session_; }

 private:
  std::unique_ptr<MasterSession> session_;
};

}  // namespace hartwave
