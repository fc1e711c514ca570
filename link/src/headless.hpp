#pragma once

#include "frame_finder.hpp"

namespace hartwave::link {

/// A dropout can take a burst's delimiter, or the preambles just before it. What is left is still plainly HART, and is
/// added to `frames`, in order, as a damaged one.
void add_headless_frames(std::span<const dsp::Character> characters, std::vector<FoundFrame>& frames);

/// On a loop that is known to carry HART, any strong burst of characters was meant to be a frame.
[[nodiscard]] std::optional<FoundFrame> as_unreadable_frame(const dsp::Reading& reading);

}  // namespace hartwave::link
