#pragma once

#include <set>
#include <string>
#include <vector>

#include "gateway/database.hpp"
#include "hartwave/stack/gateway.hpp"
#include "stack/state_reads.hpp"

namespace hartwave::stack::gateway {

struct ShownState {
  link::Address device;
  std::uint16_t code = 0;
  Time until;
};

struct Module {
  ModuleConfig config;
  std::optional<Identity> identity;  ///< The last that it gave.
  bool is_silent = false;  ///< All tries of a request went unanswered, or its bursts stopped. No reply has come since.

  bool must_identify = false;  ///< Nothing is sent to it until it has given its identity, whatever its configuration.

  bool is_sought = config.finds_address;  ///< It has no device yet. Once it has one, it keeps it.

  StateReads state_reads{};
  ShownState state{};

  /// After a silence it is asked again, since another device may have taken its place.
  [[nodiscard]] bool needs_identifying() const {
    return (config.auto_configure || must_identify) && (!identity || is_silent);
  }
  [[nodiscard]] bool has_address(link::Address address) const {
    return !is_sought && (address == config.address || (identity && address == identity->address()));
  }
};

/// A default or user command of one module.
struct Task {
  std::size_t module = 0;
  std::uint8_t number = 0;
  CommandMode mode = CommandMode::kDisabled;
  Place place;
  std::optional<std::size_t> user_index;
  std::size_t out_address = 0;
  std::size_t out_bytes = 0;

  bool has_had_turn = false;
  bool is_recalled = false;          ///< It is owed one more turn, even with polling off.
  bool is_answered = false;          ///< An initial command is owed until it is.
  std::optional<Time> refreshed_at;  ///< Only while it holds data that is meant to be kept fresh.
  bool is_from_burst = false;        ///< Its latest data.
  ErrorStatus reported = ErrorStatus::kNone;
  bool is_refusal_reported = false;

  /// A request with data may ask for other variables than a burst carries.
  [[nodiscard]] bool is_fed_by(const link::Frame& burst) const { return number == burst.command && out_bytes == 0; }
  /// For people: "module 1 command 3".
  [[nodiscard]] std::string label() const;
};

/// The modules and their commands. It keeps each command's data and status in the database true to what was heard.
class Roster {
 public:
  Roster(const GatewayConfig& config, const GatewayOptions& options, Database& database);

  /// Gives a device that a scan has found the module whose number is its polling address.
  void add_scanned(const link::Frame& identity_reply, Time now);

  /// Only a command that is switched off has no task.
  [[nodiscard]] Task* default_task(std::size_t module, std::uint8_t number);
  [[nodiscard]] std::optional<std::size_t> user_task_index(std::size_t user_index) const;
  /// Of the device last known to be there. It may be null, and is never only assumed for a polling address.
  [[nodiscard]] const Profile* profile_at(link::Address address) const;
  [[nodiscard]] bool may_send(const link::Frame& request) const;

  /// A reply or burst that holds the command's result.
  void succeed(Task& task, const link::Frame& reply, Time now);
  /// The status shows at once. The data goes with give_up().
  void fail(Task& task, ErrorStatus status);
  /// `refusal` is the device's reply, if it gave one.
  void give_up(Task& task, const std::optional<link::Frame>& refusal = {});
  /// Takes a valid reply to command 0.
  void identify(std::size_t module, const link::Frame& reply, Time now);
  /// Everything that is polled from this module is as stale as the command that found it silent.
  void lose(std::size_t module, ErrorStatus status);
  void take_burst(const link::Frame& burst, Time now);
  /// Gives up data that is too old, whatever kept it from being refreshed.
  void expire(Time now);

  /// Which of these reads the gateway is to add to a module's round. It leaves out those that are user commands.
  [[nodiscard]] std::vector<std::uint16_t> to_add(std::size_t module, std::vector<std::uint16_t> state_reads) const;
  /// At most.
  [[nodiscard]] std::int64_t exchanges_in_round() const;
  void show_states(Time now);

  void notify(const std::string& line) const;

  std::vector<Module> modules;
  std::vector<Task> tasks;

 private:
  void place_module(std::size_t module, const ModuleConfig& config);
  void set_status(Task& task, ErrorStatus status);
  [[nodiscard]] Duration max_age() const;

  const GatewayConfig& config_;
  const GatewayOptions& options_;
  Database& database_;
  std::set<link::Address> unserved_;
};

}  // namespace hartwave::stack::gateway
