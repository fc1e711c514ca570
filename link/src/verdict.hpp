#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "hartwave/dsp/reading.hpp"

namespace hartwave::link {

/// The winner must be e^8, about 3000, times as likely as all other valid frames together.
constexpr float kMarginNats = 8;
/// Above this cost, it is more likely that the frame was sent wrong than that it was received with so many errors.
constexpr float kMaxRepairNats = 7;

/// For each character, the bits to flip.
using Flips = std::vector<std::uint16_t>;

struct Verdict {
  enum class Kind { kNoValidFrame, kAmbiguous, kClear };
  Kind kind = Kind::kNoValidFrame;
  Flips flips;  ///< The flips that turn the received characters into the clear winner.
};

/// Finds the likeliest frame that passes every check, among these characters and their rivals.
/// A rival's `character` counts from the first of them. A repair may cost at most `budget_nats`.
[[nodiscard]] Verdict weigh_frame(std::span<const dsp::Character> characters, std::vector<dsp::Rival> rivals,
                                  float budget_nats);

}  // namespace hartwave::link
