#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace hartwave {

/// The names that each row puts before its numbers, as for Arduino's plotter: "A0:" and "A1:" in "A0:512,A1:300".
/// None unless most of the last lines have the same.
[[nodiscard]] std::vector<std::string> find_row_tags(std::span<const std::string> lines);

[[nodiscard]] std::string without_tags(std::string_view line, std::span<const std::string> tags);

}  // namespace hartwave
