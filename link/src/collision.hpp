#pragma once

#include "frame_finder.hpp"
#include "hartwave/dsp/receiver.hpp"

namespace hartwave::link {

struct Collision {
  /// Two overlapping frames, in order. The weaker is valid, and the stronger may be damaged.
  std::vector<HeardFrame> frames;
  bool is_unfinished = false;  ///< The stretch ends inside the weaker, and so there are no frames yet.
};

/// Subtracts the strongest frame found in a stretch, and looks for a weaker frame under it.
[[nodiscard]] Collision undo_collision(const dsp::Receiver& receiver, TimeSpan stretch,
                                       std::span<const FoundFrame> frames);

}  // namespace hartwave::link
