#include <fmt/core.h>

#include <sstream>

#include "commands/commands.hpp"
#include "commands/profile_loading.hpp"
#include "system/console.hpp"
#include "text/escape.hpp"

namespace hartwave::tools {
namespace {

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

}  // namespace

void run_profiles(const ProfilesOptions& options) {
  if (options.name.empty()) {
    list_profiles();
  } else {
    print_reference(load_profile(options.name));
  }
}

}  // namespace hartwave::tools
