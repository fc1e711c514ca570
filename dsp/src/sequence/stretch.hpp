#pragma once

#include <optional>
#include <span>
#include <vector>

#include "sequence/correlator.hpp"

namespace hartwave::dsp {

/// A finished piece of the baseband.
struct Stretch {
  const Baseband& baseband;
  Index first;
  Index end;
  Framing framing;
  std::optional<float> noise_power;
  std::span<const Complex> noise_filter;  ///< The taps that it has been through, if any.
  bool had_buzz = false;                  ///< A buzz has been taken out of it.
};

/// The characters, with their starts counted in samples from `first`.
[[nodiscard]] inline std::vector<PlacedCharacter> placed_from(Index first, std::span<const Character> characters) {
  std::vector<PlacedCharacter> placed;
  placed.reserve(characters.size());
  for (const Character& character : characters) {
    placed.push_back({in_samples(character.span.start - time_of(first)), character.bits});
  }
  return placed;
}

}  // namespace hartwave::dsp
