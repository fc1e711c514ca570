#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "hartwave/dsp/time.hpp"
#include "hartwave/stack/scenario.hpp"
#include "toml_tree.hpp"

namespace hartwave::stack {

/// Names and values stay nodes, with their lines: only the device that plays them can check whether they are right.
struct Step {
  Time at;
  std::optional<double> level;
  Duration ramp{};  ///< How long the level takes to get there.
  std::optional<std::vector<Node>> faults;
  std::vector<Node> settings;
  std::optional<Node> action;
};

/// One `[[device]]` table of a scenario.
struct Script {
  std::string file_name;
  std::size_t line = 1;
  std::optional<std::string> profile;
  std::optional<unsigned> polling_address;

  bool cold_start = true;
  bool more_status = true;  ///< False leaves "more status available" clear, whatever command 48 holds.
  std::vector<Node> settings;
  std::vector<Step> steps;  ///< In order of time.

  [[nodiscard]] bool fits(const Scenario::Member& member) const {
    return profile.value_or(member.profile) == member.profile &&
           polling_address.value_or(member.polling_address) == member.polling_address;
  }
};

}  // namespace hartwave::stack
