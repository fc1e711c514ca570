#pragma once

#include <optional>
#include <span>

#include "math/baseband.hpp"
#include "math/short_spectrum.hpp"

namespace hartwave::dsp {

/// Tones are judged, and followed, in blocks of this many samples: short enough to fit between two bursts.
constexpr Index kToneBlock = 32;

/// A run of marks or of preambles has a line this near the mark tone, from a sender within tolerance.
constexpr double kMarkGuardHz = 45;

struct FoundTone {
  double frequency_hz = 0;
  Complex amplitude;  ///< At the window's first sample.
  /// Far below the bursts. Taking it out cannot hurt them, and left in, it would look like a carrier in every pause.
  bool is_faint = false;
};

/// FSK has a constant envelope. Taking out a foreign tone makes it smoother; taking out one of its own spectral lines,
/// which repeated bytes have, makes it rougher.
class EnvelopeTest {
 public:
  void add(std::span<const Complex> block, std::span<const Complex> tone);
  [[nodiscard]] bool is_smoother() const { return change_ < -beat_ / 2; }

 private:
  double change_ = 0;
  double beat_ = 0;  ///< What a foreign tone, beating with the rest, would have added.
};

/// Finds a steady tone that is not part of the signal.
class ToneFinder {
 public:
  static constexpr Index kLongestWindow = 2048;

  /// The strongest such tone in a window whose length is a multiple of kSlice.
  [[nodiscard]] std::optional<FoundTone> hunt(std::span<const Complex> window);

 private:
  Fft fft_{2 * kLongestWindow};
};

}  // namespace hartwave::dsp
