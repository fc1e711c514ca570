#pragma once

#include <vector>

#include "hartwave/link/heard_frame.hpp"

namespace hartwave::link {

constexpr int kMinPreambles = 2;
constexpr std::size_t kShortestFrame = 5;
constexpr std::size_t kLongestFrame = 267;
constexpr unsigned kPreambleBits = dsp::Framing{}.wrap(kPreamble);
/// HART allows one character time of idle. The two extra bits allow for a slow clock and for uncertain edges.
constexpr Duration kLongestGap = kCharacterTime + 2 * kBitTime;
/// The most that a dropout takes out of one burst. A hole in the carrier takes the characters at both its edges too.
constexpr Duration kLongestBreak = 6 * kCharacterTime;

/// A frame and its place among a reading's characters.
struct FoundFrame {
  HeardFrame heard;
  std::size_t first = 0;  ///< Its first preamble.
  std::size_t end = 0;
  std::size_t missing = 0;  ///< At least so many more characters were due when the reading ran out.
  bool length_in_doubt = false;

  [[nodiscard]] std::size_t trailing_end() const { return end + heard.trailing.size(); }
  /// Whether this is the same frame, and no more damaged.
  [[nodiscard]] bool is_better_reading_of(const HeardFrame& other) const {
    return std::chrono::abs(heard.span.start - other.span.start) < 2 * kBitTime && heard.integrity <= other.integrity;
  }
};

enum class Preambles {
  kRequired,
  kOptional,  ///< At the very start, and right after a frame.
};

[[nodiscard]] inline bool is_preamble(const dsp::Character& character) { return character.bits == kPreambleBits; }

/// These characters' bytes as heard, with their parity and framing errors. There must be one at least.
[[nodiscard]] HeardFrame damaged_frame_of(std::span<const dsp::Character> characters);

/// Gives a frame its characters and its signal.
void add_signal(const dsp::Reading& reading, FoundFrame& found);

/// Every frame in a reading, in order, each judged against its rivals.
[[nodiscard]] std::vector<FoundFrame> find_frames(const dsp::Reading& reading, Preambles preambles);

}  // namespace hartwave::link
