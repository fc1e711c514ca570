#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "commands/command.hpp"
#include "console/console.hpp"

// The only file that includes CLI11, which is slow to compile.
namespace hartwave {
namespace {

/// CLI11 takes an argument in square brackets for a list, and splits it. This ends each such argument until it is
/// taken.
constexpr char kNoListMark = '\0';

std::string unmarked(std::string argument) {
  std::erase(argument, kNoListMark);
  return argument;
}

/// Last first, as CLI11 takes them.
std::vector<std::string> marked_arguments(int argc, const char* const* argv) {
  std::vector<std::string> arguments;
  for (int index = argc - 1; index > 0; --index) {
    std::string& argument = arguments.emplace_back(argv[index]);
    if (argument.starts_with('[') && argument.ends_with(']')) argument += kNoListMark;
  }
  return arguments;
}

/// CLI11's own message would be "A subcommand is required", even for one that is misspelt.
std::string usage_mistake(const CLI::App& app, const CLI::ParseError& error) {
  const CLI::App* command = &app;
  std::string path = app.get_name();
  while (!command->get_subcommands().empty()) {
    command = command->get_subcommands().front();
    path += ' ' + command->get_name();
  }
  const std::vector<std::string> unknown = app.remaining(true);
  const bool lacks_command = command->get_require_subcommand_min() > 0;
  std::string cause = error.what();
  if (!unknown.empty()) {
    cause = fmt::format("unexpected \"{}\"", unmarked(unknown.front()));
  } else if (lacks_command) {
    cause = "a command is needed";
  }
  return fmt::format("{}: see `{} --help`", cause, path);
}

CLI::Option* add_option(CLI::App& command, const Flag& flag) {
  if (flag.kind == Flag::Kind::kToggle)
    return command.add_flag_callback(
        flag.name, [take = flag.take] { take(""); }, flag.help);
  const auto take_each = [name = flag.name, take = flag.take](const CLI::results_t& values) {
    try {
      for (const std::string& value : values) take(unmarked(value));
    } catch (const Failure& failure) {
      throw Failure(name + ": " + failure.what());
    }
    return true;
  };
  CLI::Option* const option =
      command.add_option(flag.name, CLI::callback_t{take_each}, flag.help)->type_name(flag.value_name);
  if (flag.kind == Flag::Kind::kRepeated) option->take_all();
  if (flag.kind == Flag::Kind::kWords) option->expected(1, -1)->allow_extra_args();
  return option;
}

void add_command(CLI::App& parent, const Command& command) {
  CLI::App& app = *parent.add_subcommand(command.name, command.about);
  for (const Command& member : command.members) add_command(*app.require_subcommand(1), member);
  if (!command.prepare) return;
  // To declare every command's flags would take as long as to decode half a minute.
  app.preparse_callback([&app, prepare = command.prepare](std::size_t /*arguments*/) {
    Flags flags;
    app.callback(prepare(flags));
    for (const Flag& flag : flags.all()) {
      CLI::Option* const option = add_option(app, flag)->group(flag.heading)->required(flag.is_required);
      for (const std::string& other : flag.excluded) option->excludes(other);
      for (const std::string& other : flag.needed) option->needs(other);
    }
  });
}

/// Runs the command that the arguments name, or prints the help that they ask for. Throws Failure.
void run_command_line(int argc, const char* const* argv) {
  CLI::App app{"A software Bell 202 modem and HART stack", "hartwave"};
  app.set_version_flag("--version", "hartwave " HARTWAVE_VERSION);
  app.allow_windows_style_options(false);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  app.group("Commands");
  const Command modem{"modem", "A plain Bell 202 modem, for any bytes", {}, {modem_rx_command(), modem_tx_command()}};
  for (const Command& command :
       {decode_command(), listen_command(), history_command(), report_command(), soundcards_command(),
        explain_command(), encode_command(), modem, profiles_command(), scan_command(), read_command(), send_command(),
        simulate_command(), bridge_command(), gateway_command()}) {
    add_command(app, command);
  }
  app.require_subcommand(1);
  try {
    app.parse(marked_arguments(argc, argv));
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text, text);
    write_results(text.str());
  } catch (const CLI::ParseError& error) {
    throw Failure(usage_mistake(app, error));
  }
}

}  // namespace
}  // namespace hartwave

int main(int argc, char** argv) {
  using namespace hartwave;
  constexpr int kExitDone = 0;
  constexpr int kExitDeviceFailure = 1;
  constexpr int kExitFailure = 2;
  try {
    prepare_standard_streams();
    run_command_line(argc, argv);
    flush_results();
    return kExitDone;
  } catch (const std::exception& error) {
    std::fflush(stdout);
    tell_user(error.what());
    return dynamic_cast<const DeviceFailure*>(&error) != nullptr ? kExitDeviceFailure : kExitFailure;
  }
}
