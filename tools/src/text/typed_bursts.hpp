#pragma once

#include <string>
#include <vector>

#include "hartwave/link/frame.hpp"

namespace hartwave::tools {

/// The bursts that a command's HEX arguments stand for, with whatever preambles and stray bytes were typed.
///
/// Each argument is a burst, and kStandardStream stands for the lines of standard input, where `#` starts a comment.
/// A shell splits a frame at its blanks, so an argument that is no frame itself continues one that is unfinished.
/// Whole frames that directly follow one another become a burst each. Throws Failure.
[[nodiscard]] std::vector<Bytes> typed_bursts(const std::vector<std::string>& arguments);

}  // namespace hartwave::tools
