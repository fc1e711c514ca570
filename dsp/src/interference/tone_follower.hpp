#pragma once

#include <array>
#include <optional>
#include <span>

#include "hartwave/dsp/measurements.hpp"
#include "interference/tone_finder.hpp"

namespace hartwave::dsp {

/// Follows a tone that glides, hunts or switches. Such a tone cannot be predicted, so its amplitude is a mean over the
/// 13 ms before and after, and a frequency-locked loop keeps that mean on the tone. This takes some 45 Hz of the signal
/// with it, which a steady tone's tracker does not.
class ToneFollower {
 public:
  /// It gives a block's tone once so many more blocks have come.
  static constexpr Index kLagBlocks = 2;
  using Block = std::array<Complex, kToneBlock>;

  ToneFollower(double frequency_hz, float size);

  /// Takes the next block, and returns the tone in the one that came kLagBlocks before it.
  [[nodiscard]] Block follow(std::span<const Complex> block);

  [[nodiscard]] double frequency_hz() const { return frequency_hz_; }
  /// Since it was last there for longer than any byte of a frame could imitate.
  [[nodiscard]] Duration absence() const { return (blocks_ - last_seen_) * kToneBlock * kSampleTime; }
  /// If it has never stopped, and has stood still for some seconds: the tone, from the next block's first sample on.
  [[nodiscard]] std::optional<FoundTone> as_steady() const;
  [[nodiscard]] MovingTone tone() const;
  /// It takes the place of a steady tone's tracker, and is never to be taken for steady again.
  void mark_unsteady() { is_unsteady_ = true; }

 private:
  struct Heard {
    Block turns;  ///< The oscillator's values.
    Complex amplitude;
    double frequency_hz = 0;
    float power = 0;
  };

  void steer(Complex amplitude);
  void keep_record(bool is_on);

  double frequency_hz_;
  double glide_hz_ = 0;  ///< In a block.
  float size_;
  Complex turn_ = 1;
  std::array<Heard, 2 * kLagBlocks> heard_{};  ///< The oldest first.
  Complex amplitude_;                          ///< In the middle of those.
  Index blocks_ = 0;

  Index on_since_ = 0;
  Index last_seen_ = 0;
  Index still_since_ = 0;
  Index off_blocks_ = 0;
  double smooth_hz_;
  double still_hz_;
  bool is_unsteady_ = false;
  MovingTone record_;
};

/// Looks for a ridge that runs through the spectrogram of a window, and that is not part of the signal.
/// The follower that it returns has taken that window.
[[nodiscard]] std::optional<ToneFollower> find_moving_tone(std::span<const Complex> window, ShortSpectrum& spectrum);

}  // namespace hartwave::dsp
