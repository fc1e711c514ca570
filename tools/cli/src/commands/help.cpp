#include "commands/command.hpp"
#include "commands/manual.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "io/path.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

struct HelpOptions {
  std::vector<std::string> words;
  std::string man_folder;  ///< Empty for none.
  bool gives_completion = false;
};

void declare_help(Flags& flags, HelpOptions& options) {
  const Flag& words = flags.words("COMMAND", "The command to explain (default: list them all)", options.words);
  const Flag& man =
      flags.text("--man", "FOLDER", "Write a man page for each command", options.man_folder).excludes(words);
  flags.toggle("--bash", options.gives_completion, "Print the script for bash completion")
      .excludes(words)
      .excludes(man);
}

void write_man_pages(const std::string& folder) {
  std::error_code error;
  std::filesystem::create_directories(path_of(folder), error);
  if (error) throw Failure(fmt::format("cannot make the folder {}: {}", folder, error.message()));
  for (const auto& [name, page] : man_pages(hartwave_command()))
    write_whole(open_output(fmt::format("{}/{}.1", folder, name), {.mark = ".TH hartwave"}), page);
}

void check_is_command(const std::vector<std::string>& words) {
  std::vector<Command> commands = hartwave_command().members;
  for (const std::string& word : words) {
    const auto found = std::ranges::find(commands, word, &Command::name);
    if (found == commands.end()) {
      throw Failure(fmt::format("there is no command \"{}\"{}: `hartwave help` lists them", word,
                                did_you_mean(word, names_of(commands))));
    }
    commands = std::vector{found->members};
  }
}

void run_help(const HelpOptions& options) {
  if (options.gives_completion) return write_results(bash_completion(hartwave_command()));
  if (!options.man_folder.empty()) return write_man_pages(options.man_folder);
  check_is_command(options.words);
  std::vector<std::string> arguments = options.words;
  arguments.emplace_back("--help");
  run_command_line(arguments);
}

}  // namespace

Command help_command() {
  return Command::make("help", "List the commands, or explain one",
                       {"hartwave help settings restore", "source <(hartwave help --bash)"}, declare_help, run_help);
}

}  // namespace hartwave
