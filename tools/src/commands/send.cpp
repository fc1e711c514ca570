#include <fmt/core.h>

#include <array>

#include "commands/master_session.hpp"
#include "commands/typed_request.hpp"
#include "render/sheet.hpp"
#include "render/words.hpp"
#include "system/console.hpp"
#include "system/failure.hpp"
#include "system/platform.hpp"
#include "text/hex.hpp"

namespace hartwave::tools {
namespace {

constexpr Duration kKeyboardInterval = std::chrono::milliseconds{50};

/// With every field, since those that were left out are sent too.
std::string describe(const TypedRequest& request) {
  std::string text = fmt::format("command {}", request.number);
  if (request.command == nullptr) return request.data.empty() ? text : text + " with " + to_hex(request.data, " ");
  std::vector<std::string> fields;
  for (const stack::Value& field : stack::decode(request.command->request, request.data).fields) {
    fields.push_back(field.name + '=' + stack::to_text(field));
  }
  return fmt::format("{} ({}{}{})", text, request.command->name, fields.empty() ? "" : ": ", join(fields, ", "));
}

/// The loop is still heard while the user thinks.
bool is_answered_yes(Loop& loop) {
  while (!standard_input_is_ready()) {
    if (stop_requested()) return false;
    loop.idle(kKeyboardInterval);
  }
  std::array<std::uint8_t, 256> typed{};
  const std::string line(typed.begin(), typed.begin() + read_standard_input(typed));
  const std::string word = line.substr(0, line.find_last_not_of(" \r\n") + 1);
  return word == "y" || word == "Y" || word == "yes" || word == "Yes" || word == "YES";
}

void require_consent(MasterSession& session, const stack::Contact& device, const TypedRequest& request) {
  const bool is_known = request.command != nullptr && request.command->effect != stack::Effect::kUnknown;
  const std::string risk = describe(request) + (is_known ? " is not a read" : " is not known to be a read");
  if (!is_terminal(stdin) || !is_terminal(message_stream())) {
    throw Failure(risk + ", so it was not sent: give --allow-writes, or answer at a terminal");
  }
  session.learn_tag(device);
  tell_user(risk + ", and may change what the device reports or does");
  ask_user(fmt::format("Send it to {}? [y/N] ", session.label_of(device)));
  if (!is_answered_yes(session.loop())) throw Failure("the command was not sent");
}

/// Prints the state that a command may have changed. Returns what to tell the user of that.
std::string read_back(MasterSession& session, const stack::Contact& device, std::uint16_t command,
                      EventPrinter& printer) {
  const auto step = stack::read_back_for(device.profile, command, device.identity.revision);
  if (!step) return "no command is known that reads it back, so check the device itself";
  const stack::Exchange state = session.host().send(device, step->command, step->data);
  if (!state.succeeded())
    return fmt::format("command {} could not read the state back, so check the device itself", step->command);
  printer.print(session.event_of(state));
  return fmt::format("the reply to command {} shows the state now", step->command);
}

}  // namespace

void run_send(const SendOptions& options) {
  MasterSession session{options.master};
  const stack::Contact device = session.find_device().contact.value();
  const TypedRequest request = parse_request(device, options.command, options.settings, options.data);
  const link::Frame frame = stack::make_request(device.identity.address(), request.number, request.data);
  const bool is_read = !stack::needs_consent(device.profile, frame);
  if (!is_read && !session.is_device_certain()) {
    throw DeviceFailure(fmt::format(
        "{0} answered to the tag but would not tell its own, so command {1} was not sent: give --address {0}",
        address_text(device.identity.address()), request.number));
  }
  if (!options.allows_writes && !is_read) require_consent(session, device, request);

  stack::Exchange exchange;
  try {
    exchange = session.host().send(device, request.number, request.data);
  } catch (const Failure& lost_loop) {
    if (is_read) throw;
    throw Failure(fmt::format("{}; the outcome of command {} is unknown", lost_loop.what(), request.number));
  }
  const bool is_unknown = !is_read && exchange.is_in_doubt();
  if (!exchange.outcome.reply && !is_unknown) throw DeviceFailure(session.complaint(device, exchange));

  EventPrinter printer{options.master.events.render, make_sheet_renderer()};
  const auto event = exchange.outcome.reply ? std::optional{session.event_of(exchange)} : std::nullopt;
  if (event) printer.print(*event);
  if (is_unknown) {
    const std::string state = read_back(session, device, stack::payload_of(frame).command, printer);
    throw DeviceFailure(fmt::format("{}: the outcome is unknown, since the device may have carried it out; {}",
                                    session.complaint(device, exchange), state));
  }
  if (!exchange.succeeded() || (event && !event->message.missing.empty()))
    throw DeviceFailure(session.complaint(device, exchange));
}

}  // namespace hartwave::tools
