#pragma once

#include <optional>
#include <span>

#include "baseband.hpp"
#include "liquid.hpp"

namespace hartwave::dsp {

/// Tones are judged, and followed, in blocks of this many samples: short enough to fit between two bursts.
constexpr Index kToneBlock = 32;

struct FoundTone {
  double frequency_hz = 0;
  Complex amplitude;  ///< At the window's first sample.
  /// Far below the bursts. Taking it out cannot hurt them, and left in, it would pass for a carrier in every pause.
  bool is_faint = false;
};

/// Finds a steady tone that is no part of the signal.
class ToneHunter {
 public:
  static constexpr Index kLongestWindow = 2048;

  /// The strongest such tone in a window whose length is a multiple of kSlice.
  [[nodiscard]] std::optional<FoundTone> hunt(std::span<const Complex> window);

 private:
  Fft fft_{2 * kLongestWindow};
};

}  // namespace hartwave::dsp
