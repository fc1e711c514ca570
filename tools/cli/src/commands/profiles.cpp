#include <sstream>

#include "commands/command.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "io/profile_loading.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

struct ProfilesOptions {
  std::string name;  ///< A name or a file. Empty for the list.
};

void declare_profile_name(Flags& flags, ProfilesOptions& options) {
  flags.text("NAME", "", "A profile's name or file (default: list the built-in ones)", options.name);
}

constexpr std::string_view kRow = "{:<16} {:>8}  {}\n";

void list_profiles() {
  write_results(fmt::format(kRow, "name", "commands", "about"));
  for (const std::string& name : stack::built_in_names()) {
    const stack::Profile& profile = *stack::built_in_profile(name);
    write_results(fmt::format(kRow, name, profile.commands.size(), profile.about));
  }
}

void print_reference(const stack::Profile& profile) {
  std::istringstream page{stack::reference_page(profile)};
  for (std::string line; std::getline(page, line);) write_results(printable(line) + '\n');
}

void run_profiles(const ProfilesOptions& options) {
  if (options.name.empty()) {
    list_profiles();
  } else {
    note_input(options.name);
    print_reference(load_profile(options.name));
  }
}

}  // namespace

Command profiles_command() {
  return Command::make("profiles", "List the device profiles, or print one's commands", {"hartwave profiles sd-1"},
                       declare_profile_name, run_profiles);
}

}  // namespace hartwave
