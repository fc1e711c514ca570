#pragma once

#include <optional>
#include <span>

#include "correlator.hpp"
#include "hartwave/dsp/reading.hpp"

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

[[nodiscard]] std::vector<PlacedCharacter> placed_from(Index first, std::span<const Character> characters);

/// A rough reading, at a fifth of the cost.
[[nodiscard]] std::vector<PlacedCharacter> skim_stretch(const Stretch& stretch);

/// The best reading of a stretch: the provisional characters within it if they leave no doubt, or else a search's.
[[nodiscard]] Reading read_stretch(const Stretch& stretch, std::vector<Character> provisional);

}  // namespace hartwave::dsp
