#pragma once

#include <functional>

#include "interference/noise_survey.hpp"
#include "interference/tone_canceller.hpp"
#include "interference/tone_follower.hpp"

namespace hartwave::dsp {

/// Takes steady tones, moving tones and bands of noise out of the baseband, in place and in that order.
/// Until it has found some, it does nothing. The last two must look ahead, and so hold the baseband back a little.
class Cleaner {
 public:
  /// Cleans what it can of the baseband's latest slice.
  void clean(Baseband& baseband);
  /// All before this sample is clean.
  [[nodiscard]] Index end() const { return filtered_; }
  [[nodiscard]] bool is_looking_ahead() const { return !followers_.empty() || !taps_.empty(); }
  static constexpr Index kMaxLag = 4 * kToneBlock + ShortSpectrum::kLength / 2;

  /// At the end of a slice: looks for more to take out. `reads_well` is as for ToneCanceller::learn.
  /// Returns whether it found any.
  bool learn(Baseband& baseband, const std::function<bool()>& reads_well);
  /// At the end of a slice: keeps up with what it has found already. Returns whether that lets much more noise by.
  bool review();
  /// A buzz has just been taken out of the baseband. Its harmonics were mistaken for tones and noise.
  void reset_at(Index sample);

  void forget_tones() { canceller_.forget_near(0, kBasebandRateHz); }
  [[nodiscard]] bool has_tones() const { return canceller_.has_tones(); }
  [[nodiscard]] std::vector<Tone> tones() const;
  [[nodiscard]] std::vector<MovingTone> moving_tones() const;
  [[nodiscard]] const std::vector<NoiseBand>& noise_bands() const { return bands_; }
  [[nodiscard]] std::span<const Complex> noise_filter() const { return taps_; }

 private:
  void follow_tones(Baseband& baseband);
  void filter(Baseband& baseband);
  bool learn_moving_tone(const Baseband& baseband, const std::function<bool()>& reads_well);
  void survey(std::span<const Complex> window, Index end);

  ToneCanceller canceller_;
  ShortSpectrum spectrum_;

  std::vector<ToneFollower> followers_;
  Index taken_ = 0;     ///< By the followers.
  Index followed_ = 0;  ///< Their tones are gone up to here.

  NoiseSurvey survey_;
  std::vector<NoiseBand> bands_;
  std::vector<Complex> taps_;        ///< Empty while no filter is needed.
  std::vector<Complex> unfiltered_;  ///< It ends at followed_.
  Index unfiltered_end_ = 0;
  Index filtered_ = 0;
  double noise_cut_ = 1;  ///< Of those taps.
  Index next_design_ = 0;
};

}  // namespace hartwave::dsp
