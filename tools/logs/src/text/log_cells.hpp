#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "hartwave/link/heard_frame.hpp"

// A line of a log as a row of a table, as logic analysers write one for each byte.
namespace hartwave {

/// Split at tabs, or else at semicolons, or else at commas. Failing those, at blanks if `splits_at_blanks`.
[[nodiscard]] std::vector<std::string_view> cells_in(std::string_view line, bool splits_at_blanks = true);

/// Whether a line names a column for errors.
[[nodiscard]] bool is_error_heading(std::string_view line);

/// The parity or framing error that a row reports: in words, or as a "1" or "true" under such a heading.
[[nodiscard]] std::optional<link::Problem> mark_in(std::string_view row, std::string_view heading);

}  // namespace hartwave
