#pragma once

#include <string>
#include <vector>

#include "hartwave/link/frame.hpp"

namespace hartwave::tools {

/// The bursts that a command's HEX arguments stand for, with whatever preambles and stray bytes were typed.
///
/// Each argument is a burst, and kStandardStream stands for the lines of standard input, where `#` starts a comment.
/// If an argument is too short to be a frame, the shell has split a frame at its blanks, and all are joined.
/// Whole frames that directly follow one another become a burst each. Throws Failure.
[[nodiscard]] std::vector<Bytes> typed_bursts(const std::vector<std::string>& arguments);

}  // namespace hartwave::tools
