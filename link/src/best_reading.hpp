#pragma once

#include <vector>

#include "frame_finder.hpp"
#include "hartwave/dsp/receiver.hpp"

namespace hartwave::link {

struct FramedReading {
  dsp::Reading reading;
  std::vector<FoundFrame> frames;
};

/// The frames in a stretch. Where the final reading fails, the stretch is read again without the cleaning, and then by
/// the textbook receiver. Another reading wins only with more `ok` frames, by the same rules.
[[nodiscard]] FramedReading read_frames(const dsp::Receiver& receiver, TimeSpan stretch);

}  // namespace hartwave::link
