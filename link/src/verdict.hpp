#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "hartwave/dsp/reading.hpp"

namespace hartwave::link {

/// The winner must be e^8, about 3000, times as likely as all other valid frames together.
constexpr float kMarginNats = 8;
/// Beyond this it is likelier that the frame was sent wrong than that it was heard so wrong.
constexpr float kMaxRepairNats = 7;

/// For each character, the bits to flip.
using Flips = std::vector<std::uint16_t>;

struct Verdict {
  enum class Kind { kNoValidFrame, kAmbiguous, kClear };
  Kind kind = Kind::kNoValidFrame;
  Flips flips;  ///< What makes the clear winner out of the characters as heard.
};

/// Finds the likeliest frame that passes every check, among these characters and their rivals.
/// A rival's `character` counts from the first of them. A repair may cost at most `budget_nats`.
[[nodiscard]] Verdict weigh_frame(std::span<const dsp::Character> characters, std::vector<dsp::Rival> rivals,
                                  float budget_nats);

}  // namespace hartwave::link
