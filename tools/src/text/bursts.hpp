#pragma once

#include <cstddef>
#include <vector>

#include "hartwave/link/frame.hpp"
#include "text/line_prefix.hpp"

// A log breaks its lines where the port happened to be read, and a shell splits a frame at its blanks.
namespace hartwave::tools {

/// The bytes of one line or argument.
struct Piece {
  ByteView bytes;  ///< Never empty.
  std::size_t line = 0;
  Way way = Way::kUnsaid;
};

/// What was sent in one go, with whatever preambles and stray bytes were typed.
struct Burst {
  Bytes bytes;
  std::size_t line = 0;             ///< Where it begins.
  bool is_joined_in_doubt = false;  ///< Lines make it up, and no check byte says that they belong together.
};

enum class Pieces { kLines, kArguments };

/// Each piece is a burst, unless it continues an unfinished frame. Whole frames that directly follow one another
/// become a burst each. No byte is lost or added.
[[nodiscard]] std::vector<Burst> bursts_of(std::vector<Piece> pieces, Pieces kind);

/// How much these bytes begin as a burst does: with a sound frame, with preambles, as a frame that is just as long as
/// it says, or not at all.
enum Likeness { kUnlikeFrame = 0, kRightLength = 1, kPreambles = 2, kSoundFrame = 4 };
[[nodiscard]] Likeness likeness_of(ByteView bytes);

}  // namespace hartwave::tools
