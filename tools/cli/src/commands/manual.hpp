#pragma once

#include <map>

#include "commands/command.hpp"

// What is made from the commands' own definitions, beside their help.
namespace hartwave {

[[nodiscard]] std::vector<std::string> names_of(const std::vector<Command>& commands);

/// In roff, by their names: "hartwave", "hartwave-modem-rx" and so on.
[[nodiscard]] std::map<std::string, std::string> man_pages(const Command& program);
[[nodiscard]] std::string bash_completion(const Command& program);

}  // namespace hartwave
