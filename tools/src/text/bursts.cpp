#include "text/bursts.hpp"

#include <algorithm>
#include <optional>

namespace hartwave::tools {
namespace {

constexpr std::size_t kShortestFrameBytes = 5;
/// Enough for the longest frame at a byte a line, with an echo of each between.
constexpr std::size_t kMostLinesInFrame = 600;

ByteView after_preambles(ByteView bytes) {
  return {std::ranges::find_if(bytes, [](std::uint8_t byte) { return byte != link::kPreamble; }), bytes.end()};
}

bool has_preambles(ByteView bytes) { return bytes.size() >= 2 && after_preambles(bytes.first(2)).empty(); }

bool begins_frame(ByteView bytes) {
  const ByteView rest = after_preambles(bytes);
  return !rest.empty() && link::is_delimiter(rest.front());
}

/// The size, with preambles, of the frame that these bytes begin with, or 0 if they do not begin with a whole one.
std::size_t first_frame_size(ByteView bytes) {
  if (!begins_frame(bytes)) return 0;
  const ByteView rest = after_preambles(bytes);
  const std::optional<std::size_t> size = link::frame_size(rest);
  return size && *size <= rest.size() ? bytes.size() - rest.size() + *size : 0;
}

/// The end of these bytes, from the preambles of a frame that is not finished. Empty if there is none.
ByteView open_frame_in(ByteView bytes) {
  for (bool needs_preambles = false; !bytes.empty();) {
    if (begins_frame(bytes) && (!needs_preambles || has_preambles(bytes))) {
      const std::size_t size = first_frame_size(bytes);
      if (size == 0) return bytes;
      bytes = bytes.subspan(size);
      needs_preambles = false;
    } else {
      bytes = bytes.front() == link::kPreamble ? after_preambles(bytes) : bytes.subspan(1);
      needs_preambles = true;
    }
  }
  return {};
}

bool agree(Way one, Way other) { return one == other || one == Way::kUnsaid || other == Way::kUnsaid; }

class Joiner {
 public:
  Joiner(std::vector<Piece> pieces, Pieces kind) : pieces_(std::move(pieces)), kind_(kind) {}

  std::vector<Burst> run() && {
    for (std::size_t index = 0; index < pieces_.size(); ++index) {
      if (!pieces_[index].bytes.empty()) gather_from(index);
    }
    return std::move(bursts_);
  }

 private:
  void gather_from(std::size_t last) {
    way_ = pieces_[last].way;
    open_ = {.line = pieces_[last].line};
    take(last);
    for (ByteView newest = open_.bytes; after_preambles(newest).empty();) {
      const std::optional<std::size_t> next = next_after(last);
      if (!next) break;
      newest = pieces_[*next].bytes;
      take(last = *next);
    }
    for (ByteView frame = open_frame_in(open_.bytes); !frame.empty(); frame = open_frame_in(open_.bytes)) {
      std::vector<std::size_t> rest = kind_ == Pieces::kLines ? sound_ending(frame, last) : std::vector<std::size_t>{};
      const bool is_in_doubt = rest.empty();
      if (is_in_doubt) rest = likely_ending(frame, last);
      if (rest.empty()) break;
      // What lies before the open frame is complete.
      const Burst open{.bytes = {frame.begin(), frame.end()},
                       .line = frame.size() == open_.bytes.size() ? open_.line : pieces_[last].line,
                       .is_joined_in_doubt = is_in_doubt && kind_ == Pieces::kLines};
      open_.bytes.resize(open_.bytes.size() - frame.size());
      close();
      open_ = open;
      for (const std::size_t index : rest) take(last = index);
    }
    close();
  }

  void take(std::size_t index) {
    open_.bytes.insert(open_.bytes.end(), pieces_[index].bytes.begin(), pieces_[index].bytes.end());
    pieces_[index].bytes = {};
  }

  /// The next piece that went the same way.
  [[nodiscard]] std::optional<std::size_t> next_after(std::size_t index) const {
    for (std::size_t next = index + 1; next < std::min(pieces_.size(), index + kMostLinesInFrame); ++next) {
      if (pieces_[next].bytes.empty()) continue;
      if (agree(pieces_[next].way, way_)) return next;
      // An echo may come between the parts of a frame, but an answer may not.
      if (likeness_of(pieces_[next].bytes) == kSoundFrame) break;
    }
    return std::nullopt;
  }

  /// The pieces that finish this frame with the right check byte. None if there are no such.
  [[nodiscard]] std::vector<std::size_t> sound_ending(ByteView frame, std::size_t last) const {
    Bytes bytes{after_preambles(frame).begin(), frame.end()};
    std::vector<std::size_t> rest;
    for (auto next = next_after(last); next && *next < last + kMostLinesInFrame; next = next_after(*next)) {
      const ByteView piece = pieces_[*next].bytes;
      rest.push_back(*next);
      bytes.insert(bytes.end(), piece.begin(), piece.end());
      const std::size_t size = first_frame_size(bytes);
      // One check byte in 256 fits by chance, so a line that is plainly a frame of its own is never broken up.
      const bool would_cut_frame = size > 0 && size < bytes.size() && first_frame_size(piece) == piece.size();
      if (likeness_of(piece) == kSoundFrame && (has_preambles(piece) || would_cut_frame)) break;
      if (size > 0) return likeness_of(bytes) == kSoundFrame ? rest : std::vector<std::size_t>{};
    }
    return {};
  }

  /// The pieces straight after this frame that can be nothing but more of it.
  [[nodiscard]] std::vector<std::size_t> likely_ending(ByteView frame, std::size_t last) const {
    Bytes bytes{after_preambles(frame).begin(), frame.end()};
    std::vector<std::size_t> rest;
    for (std::size_t next = last + 1; next < pieces_.size() && first_frame_size(bytes) == 0; ++next) {
      const Piece& piece = pieces_[next];
      if (piece.bytes.empty() || !agree(piece.way, way_) || stands_alone(next)) break;
      rest.push_back(next);
      bytes.insert(bytes.end(), piece.bytes.begin(), piece.bytes.end());
    }
    return rest;
  }

  [[nodiscard]] bool stands_alone(std::size_t index) const {
    const ByteView bytes = pieces_[index].bytes;
    if (kind_ == Pieces::kArguments) {
      return begins_frame(bytes) && (has_preambles(bytes) || first_frame_size(bytes) == bytes.size());
    }
    return bytes.front() == link::kPreamble || (begins_frame(bytes) && bytes.size() >= kShortestFrameBytes);
  }

  void close() {
    for (ByteView bytes = open_.bytes; !bytes.empty(); open_.is_joined_in_doubt = false) {
      std::size_t size = first_frame_size(bytes);
      if (size == 0 || first_frame_size(bytes.subspan(size)) == 0) size = bytes.size();
      bursts_.push_back({{bytes.begin(), bytes.begin() + size}, open_.line, open_.is_joined_in_doubt});
      bytes = bytes.subspan(size);
    }
  }

  std::vector<Piece> pieces_;  ///< One that has been taken is empty.
  Pieces kind_;
  Way way_ = Way::kUnsaid;
  Burst open_;
  std::vector<Burst> bursts_;
};

}  // namespace

std::vector<Burst> bursts_of(std::vector<Piece> pieces, Pieces kind) { return Joiner{std::move(pieces), kind}.run(); }

Likeness likeness_of(ByteView bytes) {
  const std::size_t size = first_frame_size(bytes);
  if (size > 0 && link::check_byte(after_preambles(bytes.first(size))) == 0) return kSoundFrame;
  if (has_preambles(bytes)) return kPreambles;
  return size > 0 && size == bytes.size() ? kRightLength : kUnlikeFrame;
}

}  // namespace hartwave::tools
