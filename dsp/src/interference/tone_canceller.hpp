#pragma once

#include <functional>
#include <vector>

#include "hartwave/dsp/measurements.hpp"
#include "interference/tone_finder.hpp"
#include "math/baseband.hpp"

namespace hartwave::dsp {

/// Subtracts steady tones from the baseband. Unlike a notch filter it takes nothing from the signal, even at the
/// signal's own frequencies: it learns a tone in the pauses, and predicts it through the bursts.
class ToneCanceller {
 public:
  /// Cleans the baseband's latest slice.
  void cancel(Baseband& baseband);
  /// At the end of a slice: looks for new tones before `window_end`, and takes them out of the recent past too.
  /// Repeated bytes over a tilted line can look like tones, so none but a faint one is learnt while `reads_well`.
  /// Returns whether it found any.
  bool learn(Baseband& baseband, Index window_end, const std::function<bool()>& reads_well);
  /// At the end of a slice: takes over a tone whose amplitude is given for the next sample.
  void adopt(const FoundTone& tone);
  /// Returns whether it knew a tone this near.
  bool forget_near(double frequency_hz, double reach_hz);

  [[nodiscard]] bool has_tones() const { return !trackers_.empty(); }
  [[nodiscard]] std::vector<Tone> tones() const;

 private:
  /// A Kalman filter on one tone's amplitude and frequency. Its step is a block.
  struct Tracker {
    void update(float residual_power);

    double frequency_hz;
    Complex amplitude;  ///< At the block's first sample.
    Oscillator oscillator{frequency_hz};
    Complex error;                     ///< The sum of what is left at this frequency, so far in the block.
    double amplitude_variance = 1e-2;  ///< These three are relative to the tone's power.
    double covariance = 0;
    double drift_variance = 1e-4;
    double trend_rad = 3e-4;  ///< A new tone may well be on the move.
    float prominence = 1;     ///< Its recent share of the power, at its highest.
    Complex turn;             ///< The oscillator's latest value.
  };

  void end_block();

  ToneFinder finder_;
  std::vector<Tracker> trackers_;
  Index next_sample_ = 0;
  float residual_power_ = 0;
};

}  // namespace hartwave::dsp
