#pragma once

#include <optional>
#include <span>

#include "sequence/steadiness.hpp"

namespace hartwave::dsp {

struct Fit {
  Tuning tuning;
  /// As a ratio, from the scatter of the bits. Distortion counts as noise, so it tops out near 25 dB.
  double ebn0 = 0;
  bool back_to_back = false;  ///< The sender leaves no gaps between characters.
  Steadiness steadiness;
  double jitter = 0;  ///< As a share of a bit. It is measured only for an unsteady sender.
};

/// Whether a tone or the bit rate differs by so much that a search or a fit is worth doing again.
[[nodiscard]] bool differ(const Tuning& first, const Tuning& second);

/// The bit rate that these characters' starts show, if they follow each other at a steady pace.
[[nodiscard]] std::optional<double> baud_from_pace(std::span<const PlacedCharacter> characters, Framing framing);

/// The tones, bit rate and gains that best explain these characters, starting from the correlator's.
[[nodiscard]] Fit fit_sender(const Correlator& correlator, std::span<const PlacedCharacter> characters, Framing framing,
                             std::optional<double> paced_baud);

/// The same for a sender that is known to keep its phase.
[[nodiscard]] Fit fit_as_steady(const Correlator& correlator, std::span<const PlacedCharacter> characters,
                                Framing framing);

}  // namespace hartwave::dsp
