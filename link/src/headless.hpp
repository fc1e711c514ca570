#pragma once

#include "frame_finder.hpp"

namespace hartwave::link {

/// A dropout can take a burst's delimiter, or the preambles just before it. What is left is still plainly HART, and is
/// added to `frames`, in order, as a damaged one.
void add_headless_frames(std::span<const dsp::Character> characters, std::vector<FoundFrame>& frames);

}  // namespace hartwave::link
