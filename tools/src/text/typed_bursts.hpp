#pragma once

#include <string>
#include <vector>

#include "text/hex_log.hpp"

namespace hartwave::tools {

/// Whether a HEX argument names a file, or kStandardStream. What can be read as hex does not.
[[nodiscard]] bool names_hex_file(const std::string& argument);

/// What a command's HEX arguments stand for, in order: a log for each file, and one for each run of other arguments.
/// Tells the user of any doubt. Throws Failure, also if there are no bytes at all.
[[nodiscard]] std::vector<HexLog> typed_bursts(const std::vector<std::string>& arguments);

/// For the user: that this burst of that log is no frame.
[[nodiscard]] std::string no_frame_in(const HexLog& log, const Burst& burst);

}  // namespace hartwave::tools
