#pragma once

#include <span>

#include "sequence/correlator.hpp"

namespace hartwave::dsp {

constexpr int kMaxPlaces = 11;

/// A character's correlations with the tones that it was read as, each turned back by the spaces before it.
/// From a steady sender, with the right tuning, they all point one way.
struct HeardBits {
  HeardBits(const Correlator& correlator, const PlacedCharacter& character, Framing framing);

  [[nodiscard]] bool is_mark(int place) const { return (placed.bits >> place & 1U) != 0; }

  PlacedCharacter placed;
  int places;
  Complex idle;  ///< The mark before the start bit.
  std::array<Complex, kMaxPlaces> bits;
};

/// How a sender's phase moves from bit to bit. Variances are in square radians.
struct Steadiness {
  double noise_variance = 0;   ///< Of one bit's phase, from noise and distortion.
  double change_variance = 0;  ///< What a change of tone adds. 0 unless noise cannot explain it.
  double space_variance = 0;   ///< The same between two spaces.
  double mark_step_rad = 0;    ///< The mean step between two marks: the tuning's mark tone is off by so much a bit.
  double space_step_rad = 0;
  bool has_space_step = false;   ///< That step is beyond doubt.
  std::array<float, 2> sizes{};  ///< The mean of a space and of a mark, whatever their phase.

  [[nodiscard]] bool is_steady() const { return change_variance == 0 && space_variance == 0; }
};

/// The characters were heard with the tuning `heard_as`, and are compared with `tuning`.
[[nodiscard]] Steadiness measure_steadiness(std::span<const HeardBits> characters, const Tuning& heard_as,
                                            const Tuning& tuning);

/// The space tone as the middle of each space shows it. It is coarse, but jumps at the bits' edges do not move it.
[[nodiscard]] double space_hz_within_bits(const Correlator& correlator, std::span<const HeardBits> characters);

/// The RMS error of the edges between the tones, as a share of a bit.
[[nodiscard]] double measure_jitter(const Correlator& correlator, std::span<const HeardBits> characters,
                                    const Steadiness& steadiness);

}  // namespace hartwave::dsp
