#include "command_line.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include "flags/declarations.hpp"
#include "system/console.hpp"

// The only file that includes CLI11, which is slow to compile.
namespace hartwave::tools {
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

CLI::Option* add_option(CLI::App& command, const std::string& name, const std::string& help, Flags::Take take) {
  const auto take_each = [name, take = std::move(take)](const CLI::results_t& values) {
    try {
      for (const std::string& value : values) take(unmarked(value));
    } catch (const Failure& failure) {
      throw Failure(name + ": " + failure.what());
    }
    return true;
  };
  return command.add_option(name, CLI::callback_t{take_each}, help);
}

}  // namespace

Flag& Flag::required() {
  option_->required();
  return *this;
}

Flag& Flag::excludes(const Flag& other) {
  option_->excludes(other.option_);
  return *this;
}

Flag& Flag::needs(const Flag& other) {
  option_->needs(other.option_);
  return *this;
}

Flags Flags::command(const std::string& name, const std::string& about, std::function<void()> run) {
  return Flags{*command_.add_subcommand(name, about)->callback(std::move(run))};
}

Flags Flags::family(const std::string& name, const std::string& about) {
  return Flags{*command_.add_subcommand(name, about)->require_subcommand(1)};
}

void Flags::when_chosen(std::function<void(Flags)> declare) {
  command_.preparse_callback(
      [flags = *this, declare = std::move(declare)](std::size_t /*arguments*/) { declare(flags); });
}

void Flags::heading(const std::string& text) { command_.option_defaults()->group(text); }

Flag Flags::toggle(const std::string& name, bool& target, const std::string& help) {
  const auto set = [&target] { target = true; };
  return Flag{command_.add_flag_callback(name, set, help)};
}

Flag Flags::parsed(const std::string& name, const std::string& value_name, const std::string& help, Take take) {
  return Flag{add_option(command_, name, help, std::move(take))->type_name(value_name)};
}

Flag Flags::repeated(const std::string& name, const std::string& value_name, const std::string& help, Take take) {
  return Flag{add_option(command_, name, help, std::move(take))->type_name(value_name)->take_all()};
}

Flag Flags::text(const std::string& name, const std::string& value_name, const std::string& help, std::string& target) {
  return parsed(name, value_name, help, [&target](const std::string& value) {
    if (value.empty()) throw Failure("expected a name, not an empty word");
    target = value;
  });
}

Flag Flags::words(const std::string& name, const std::string& help, std::vector<std::string>& target) {
  const auto take = [&target](const std::string& value) { target.push_back(value); };
  return Flag{add_option(command_, name, help, take)->type_name("")->expected(1, -1)->allow_extra_args()};
}

void run_command_line(int argc, const char* const* argv) {
  CLI::App app{"A software Bell 202 modem and HART stack", "hartwave"};
  app.set_version_flag("--version", "hartwave " HARTWAVE_VERSION);
  app.allow_windows_style_options(false);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  app.group("Commands");
  Flags program{app};
  add_signal_commands(program);
  add_loop_commands(program);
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

}  // namespace hartwave::tools
