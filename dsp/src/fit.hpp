#pragma once

#include <optional>
#include <span>

#include "correlator.hpp"

namespace hartwave::dsp {

struct Fit {
  Tuning tuning;
  double ebn0 =
      0;  ///< As a ratio, from the scatter of the phases. Distortion counts as noise, so it tops out near 25 dB.
  bool back_to_back = false;  ///< The sender leaves no gaps between characters.
};

/// The bit rate that these characters' starts show, if they follow each other at a steady pace.
[[nodiscard]] std::optional<double> baud_from_pace(std::span<const PlacedCharacter> characters, Framing framing);

/// The tones, bit rate and gains that best explain these characters, starting from the correlator's.
[[nodiscard]] Fit fit_sender(const Correlator& correlator, std::span<const PlacedCharacter> characters, Framing framing,
                             std::optional<double> paced_baud);

}  // namespace hartwave::dsp
