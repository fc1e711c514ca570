#include <array>

#include "commands/command.hpp"
#include "console/console.hpp"
#include "console/device_options.hpp"
#include "formats/hex.hpp"
#include "formats/renderer.hpp"

namespace hartwave {
namespace {

struct SendOptions : DeviceOptions {
  Order order;
};

void declare_send(Flags& flags, SendOptions& options) {
  flags.text("COMMAND", "", "Its number or name, as `hartwave profiles NAME` lists them", options.order.command)
      .required();
  const Flag& settings = flags.words("FIELDS", "Each as field=value", options.order.fields);
  flags
      .parsed("--data", "HEX", "The request's data, unchecked",
              [&](const std::string& value) { options.order.data = parse_hex(value); })
      .excludes(settings);
  flags.toggle("--allow-writes", options.master.allows_writes, "Do not ask before sending what is not a read");
  options.declare(flags);
}

constexpr Duration kKeyboardInterval = std::chrono::milliseconds{50};

bool can_ask() { return is_terminal(stdin) && is_terminal(message_stream()); }

/// The loop is still heard while the user thinks.
bool is_answered_yes(LoopMaster& master) {
  while (!standard_input_is_ready()) {
    if (stop_requested()) return false;
    master.idle(kKeyboardInterval);
  }
  std::array<std::uint8_t, 256> typed{};
  const std::string line(typed.begin(), typed.begin() + read_standard_input(typed));
  const std::string word = line.substr(0, line.find_last_not_of(" \r\n") + 1);
  return word == "y" || word == "Y" || word == "yes" || word == "Yes" || word == "YES";
}

void run_send(const SendOptions& options) try {
  std::optional<LoopMaster> master;
  MasterOptions settings = with_console(options.master, options.profiles);
  if (can_ask()) {
    settings.ask_consent = [&](const std::string& risk, const std::string& device) {
      tell_user(risk + ", and may change what the device reports or does");
      ask_user(fmt::format("Send it to {}? [y/N] ", device));
      return is_answered_yes(*master);
    };
  }
  master.emplace(settings);
  std::optional<EventPrinter> printer;  // A table's heading waits for its first row.
  master->send(master->find(options.device), options.order, [&](const Event& event) {
    if (!printer) printer.emplace(options.format, make_sheet_renderer());
    printer->print(event);
  });
} catch (const ConsentFailure& refusal) {
  if (can_ask()) throw;
  throw Failure(fmt::format("{}: give --allow-writes, or answer at a terminal", refusal.what()));
}

}  // namespace

Command send_command() { return Command::make("send", "Send one command to a device", declare_send, run_send); }

}  // namespace hartwave
