#pragma once

#include <string>
#include <vector>

#include "support/shell.hpp"

// Reads the program's output with a JSON parser that is not ours.
namespace hartwave::testing {

using Strings = std::vector<std::string>;

[[nodiscard]] Strings lines_of(const std::string& text);

/// What each JSON line has at a pointer such as "/fields/pv/value": a string's content, anything else as JSON, and
/// "-" if there is nothing.
[[nodiscard]] Strings pick(const std::string& json_lines, const std::string& pointer);
/// The same for a number, which the first line must have.
[[nodiscard]] double first_number(const std::string& json_lines, const std::string& pointer);

/// The JSON lines that have this at a pointer.
[[nodiscard]] std::string where(const std::string& json_lines, const std::string& pointer, const std::string& value);
[[nodiscard]] inline std::string only(const std::string& event, const std::string& json_lines) {
  return where(json_lines, "/event", event);
}

/// The JSON lines that are not `device` events.
[[nodiscard]] std::string without_states(const std::string& json_lines);

/// The bytes of the frames whose integrity is `ok`.
[[nodiscard]] Strings ok_frames(const std::string& json_lines);

/// How two runs' JSON lines differ, beyond what a slightly different receiver would measure. Empty if they agree.
[[nodiscard]] Strings differences(const std::string& expected, const std::string& actual);

/// The message of a refusal: exit status 2, no results, and one line on standard error. Throws for anything else.
[[nodiscard]] std::string refusal(const Outcome& outcome);

}  // namespace hartwave::testing
