#pragma once

#include <cstdint>
#include <vector>

#include "logs/bursts.hpp"

// Any text has numbers, and some of them begin like a frame. This decides which bursts are HART's.
namespace hartwave {

enum class Guesswork {
  kTyped,         ///< The user gave these very bytes, so each burst is meant as a frame.
  kLiteral,       ///< The text's hex, as it stands.
  kGuessed,       ///< One of many ways to read the text, of which some will spell a frame by chance.
  kSmallNumbers,  ///< The same, and single digits are bytes, so a table's 2, 0, 0, 0, 2 is a frame.
};

/// Sets each burst's `holds_frames`. Returns how well the bursts support this way of reading the text: 0 for not at
/// all.
std::int64_t weigh_evidence(std::vector<Burst>& bursts, Guesswork guesswork);

}  // namespace hartwave
