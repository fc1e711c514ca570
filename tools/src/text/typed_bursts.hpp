#pragma once

#include <string>
#include <vector>

#include "text/hex_log.hpp"

namespace hartwave::tools {

/// Whether a HEX argument names a file, or kStandardStream. What can be read as hex does not.
[[nodiscard]] bool names_hex_file(const std::string& argument);

/// What a command's HEX arguments stand for, in order: a log for each file, and one for each run of other arguments.
/// Throws Failure.
[[nodiscard]] std::vector<HexLog> typed_bursts(const std::vector<std::string>& arguments);

/// For the user: how many of a file's lines are in none of its bursts. Empty if all are.
[[nodiscard]] std::string skipped_lines_of(const HexLog& log);
/// Tells the user how each log was read, and what was skipped.
void tell_notes(const std::vector<HexLog>& logs);

/// For the user: why a log gave nothing.
[[nodiscard]] std::string why_no_frames(const HexLog& log);
/// For the user: that this burst of that log is no frame.
[[nodiscard]] std::string no_frame_in(const HexLog& log, const Burst& burst);

}  // namespace hartwave::tools
