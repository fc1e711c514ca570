#include <list>
#include <map>
#include <mutex>
#include <utility>

#include "analysis/frame_analyser.hpp"
#include "commands/command.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "console/event_printer.hpp"
#include "console/keepers.hpp"
#include "io/loop.hpp"
#include "io/platform.hpp"
#include "io/system_clock.hpp"
#include "io/text_file.hpp"
#include "servers/serial_server.hpp"
#include "servers/tcp_server.hpp"

namespace hartwave {
namespace {

/// Each path is empty for none.
struct GatewayOptions {
  std::string config_path;
  bool only_prints_map = false;
  std::optional<double> diagnostics_every_s;

  std::string rtu_path;
  std::string ascii_path;
  std::optional<Endpoint> tcp;

  LoopOptions loop;
  std::vector<std::string> profiles;
  bool allows_writes = false;
  Format format = Format::kText;
  std::vector<AlarmLevel> alarm_levels;
  KeepOptions keeping;
};

void declare_gateway(Flags& flags, GatewayOptions& options) {
  flags.text("CONFIG", "", "A TOML file of settings, modules and commands (default: scan the loop)",
             options.config_path);
  declare_place(flags, options.loop, kMasterPlaces);
  flags.text("--rtu", "DEVICE", "Serve Modbus RTU on this serial port", options.rtu_path);
  flags.text("--ascii", "DEVICE", "Serve Modbus ASCII on this serial port", options.ascii_path);
  flags.parsed("--tcp", "[HOST:]PORT", "Serve Modbus TCP, on 127.0.0.1 unless a host is given",
               [&](const std::string& value) { options.tcp = parse_listening_endpoint(value); });
  flags.toggle("--allow-writes", options.allows_writes, "Also send HART commands that are not known to be reads");
  flags.toggle("--map", options.only_prints_map, "Only check the configuration and print its register map");
  flags.seconds("--diagnostics", "Print the diagnostics this often, and not only at the end",
                options.diagnostics_every_s, 0.1, kLongestPeriodS);
  declare_format(flags, options.format);
  declare_profiles(flags, options.profiles);
  declare_alarm_levels(flags, options.alarm_levels);
  declare_loop_kinds(flags, options.loop);
  declare_keeping(flags, options.keeping);
}

using stack::Gateway;
using stack::GatewayConfig;

/// How long the loop listens before it looks again for something to send.
constexpr Duration kIdleStep = std::chrono::milliseconds{5};

/// Holds lines for the loop's thread to print, so that a paused terminal never holds up a server.
class Notices {
 public:
  void add(std::string_view line) {
    const std::lock_guard lock{mutex_};
    if (lines_.size() < kMaxLines) lines_.emplace_back(line);
  }

  void print() {
    std::unique_lock lock{mutex_};
    const std::vector<std::string> lines = std::exchange(lines_, {});
    lock.unlock();
    for (const std::string& line : lines) tell_user(line);
  }

 private:
  static constexpr std::size_t kMaxLines = 256;

  std::mutex mutex_;
  std::vector<std::string> lines_;
};

/// The gateway, for one thread at a time. It goes by the wall's clock, so data grows old even if the loop's stops.
class SharedGateway {
 public:
  explicit SharedGateway(Gateway gateway) : gateway_(std::move(gateway)) {}

  /// `action` is given the gateway and the time, and must not wait.
  template <typename Action>
  auto use(Action action) {
    const std::lock_guard lock{mutex_};
    return action(gateway_, clock_.now());
  }

 private:
  std::mutex mutex_;
  Gateway gateway_;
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
    shared_.use([&](Gateway& gateway, Time now) {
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

/// The servers that the flags ask for. They run for as long as this lives.
class Servers {
 public:
  Servers(const GatewayOptions& options, const GatewayConfig& config, SharedGateway& shared, Notices& notices) {
    const modbus::Handler handler = [&shared](ByteView pdu) {
      return shared.use([&](Gateway& gateway, Time now) { return modbus::answer(pdu, gateway, now); });
    };
    const auto add_serial = [&](const std::string& path, modbus::SerialProtocol protocol, std::string_view name) {
      if (path.empty()) return;
      serial_.emplace_back(modbus::SerialServer::Settings{path, protocol, config.baud, config.framing, config.unit_id},
                           handler, [&notices](std::string_view line) { notices.add(line); });
      notices.add(fmt::format("serving Modbus {} on {} at {} bit/s", name, path, config.baud));
    };
    add_serial(options.rtu_path, modbus::SerialProtocol::kRtu, "RTU");
    add_serial(options.ascii_path, modbus::SerialProtocol::kAscii, "ASCII");
    if (options.tcp) {
      notices.add("serving Modbus TCP on " + tcp_.emplace(*options.tcp, config.unit_id, handler).place().text());
    }
  }

 private:
  std::list<modbus::SerialServer> serial_;
  std::optional<modbus::TcpServer> tcp_;
};

void check_usage(const GatewayOptions& options, const GatewayConfig& config) {
  if (options.loop.place.empty()) throw Failure("--loop is required: see `hartwave gateway --help`");
  if (options.rtu_path.empty() && options.ascii_path.empty() && !options.tcp) {
    throw Failure("say where to serve Modbus, with --rtu, --ascii or --tcp");
  }
  if (!options.rtu_path.empty() && config.framing.data_bits != 8) {
    throw Failure(fmt::format("--rtu needs 8 data bits, but {} has data_bits = 7", options.config_path));
  }
}

/// Standard output is for the episodes alone if a program is to read them.
void print_diagnostics(SharedGateway& shared, Format format) {
  const std::string text = shared.use([](Gateway& gateway, Time now) { return gateway.diagnostics(now); });
  format == Format::kText ? write_results_now(text) : static_cast<void>(std::fputs(text.c_str(), message_stream()));
}

void take_turn(Loop& loop, SharedGateway& shared, FrameAnalyser& analyser, const GatewayConfig& config) {
  auto request = shared.use([](Gateway& gateway, Time now) { return gateway.next_request(now); });
  if (!request) return loop.idle(kIdleStep);
  const Time start = loop.now();
  const Subject device = analyser.hear(link::frames_in(link::to_bytes(request->frame), start).at(0));
  request->on_reply_begun = [&] { shared.use([](Gateway& gateway, Time /*now*/) { gateway.begin_reply(); }); };
  const link::Outcome outcome = loop.transact(*request);
  shared.use([&](Gateway& gateway, Time now) { gateway.finish(outcome, now); });
  // At a polling address that no module names and no device has had, it is only looking.
  const bool is_looking =
      !device.address.is_long && std::ranges::none_of(config.modules, [&](const stack::ModuleConfig& module) {
        return !module.finds_address && module.address == device.address;
      });
  if (outcome.failure != link::Failure::kNoReply || is_looking) return;
  const std::string text = fmt::format("No reply comes from {} to command {}.", device.label, request->frame.command);
  analyser.monitor().complain({loop.now()}, {Fault::kNoReply, text, device, start, outcome.tries});
}

void run_gateway(const GatewayOptions& options) {
  const std::string& path = options.config_path;
  note_input(path);
  const GatewayConfig config =
      path.empty() ? GatewayConfig{} : stack::parse_gateway_config(read_text_file(path, kMaxTomlBytes), path);
  if (options.only_prints_map) return write_results(stack::register_map(config));
  check_usage(options, config);

  const stack::Catalog catalog = catalog_of(options.profiles);
  LoopOptions loop_options = with_console(options.loop);
  loop_options.is_real_time = true;
  Keepers keepers{options.keeping, Pace::kLive, options.loop.place};
  Notices notices;
  const auto notify = [&](std::string_view line) { notices.add(line); };
  SharedGateway shared{Gateway{config, {catalog, options.allows_writes, HARTWAVE_VERSION, notify, true}}};
  catch_stop_requests();
  const Servers servers{options, config, shared, notices};
  if (config.swap == stack::SwapMode::kWord || config.swap == stack::SwapMode::kWordAndByte) {
    notices.add(
        "warning: word swap acts on statuses too, so one read of registers 1000 and 1001 gives module 1's status "
        "before module 0's: read each status register by itself");
  }

  EventPrinter printer{{.format = options.format, .only_episodes = true}, false, write_results_now};
  StateRegisters registers{shared};
  FrameAnalyser analyser{FrameAnalyser::Requests::kUnchecked,
                         {.alarm_levels = options.alarm_levels, .memory = options.keeping.memory},
                         catalog,
                         [&](const Event& event) {
                           registers.add(event);
                           keepers.add(event);
                           printer.print(event);
                         }};
  Monitor& episodes = analyser.monitor();
  episodes.go_live();
  DateFollower dates;
  bool is_subscribed = false;  // The replies to that are no part of the loop's conversation.
  const auto monitor = [&](const link::HeardFrame& frame) {
    if (!is_subscribed) return;
    analyser.hear(frame);
    shared.use([&](Gateway& gateway, Time now) { gateway.heard(frame, now); });
  };
  const auto loop = open_loop(loop_options, {.role = config.master, .time_out = config.time_out}, catalog, monitor);
  if (std::holds_alternative<HartIpPlace>(parse_loop(options.loop.place))) subscribe_to_bursts(*loop);
  is_subscribed = true;

  for (Time last_printed; !stop_requested();) {
    notices.print();
    dates.observe(loop->now());
    episodes.set_date(loop->now(), dates.date_of(loop->now()).value());
    episodes.expect_polls(shared.use([](Gateway& gateway, Time /*now*/) { return gateway.round_length(); }));
    analyser.advance(loop->now());
    registers.show(loop->now());
    keepers.advance(episodes.now());
    take_turn(*loop, shared, analyser, config);
    if (options.diagnostics_every_s && to_seconds(loop->now() - last_printed) >= *options.diagnostics_every_s) {
      last_printed = loop->now();
      print_diagnostics(shared, options.format);
    }
  }
  notices.print();
  const Ending ending = analyser.finish(loop->now());
  print_diagnostics(shared, options.format);
  keepers.finish(ending);
}

}  // namespace

Command gateway_command() {
  return Command::make("gateway", "Serve a loop to Modbus clients, as a HART-710 does",
                       {"hartwave gateway --loop sim --tcp 5020", "hartwave gateway plant.toml --map"}, declare_gateway,
                       run_gateway);
}

}  // namespace hartwave
