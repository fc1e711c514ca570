#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "baseband.hpp"
#include "buzz_canceller.hpp"
#include "click_blanker.hpp"

namespace hartwave::dsp {

/// The band that is kept. Its lower edge is as near to the mark tone as it can be, because hum lies below.
constexpr double kBandCentreHz = 1750;
constexpr double kBandHalfWidthHz = 1150;
/// The band-pass filter rings for this many baseband samples either side of an impulse.
constexpr int kBandReach = 10;

/// The band-pass filter's impulse response, at `per_sample` points a baseband sample. A tone's gain is 1.
[[nodiscard]] std::vector<Complex> band_impulse_response(int per_sample);
/// White noise of density N0 leaves the filter with the power of a carrier for which Eb = N0 * this.
[[nodiscard]] double band_width_in_bauds();

/// Audio at any rate to baseband, in two steps: a polyphase resampler to 9600 Hz, and there a cheap complex band-pass
/// filter. Both are centred on their output, so sample n stands for the time n / 4800 s with no delay to remove.
class FrontEnd {
 public:
  static constexpr std::size_t kMaxSamples = 4096;

  explicit FrontEnd(double sample_rate_hz);

  /// At most kMaxSamples. Then call pull() until it gives nothing.
  void push(std::span<const float> samples);
  /// Appends what the input so far allows, up to the end of the slice. Returns whether there was any.
  bool pull(Baseband& baseband);

  /// At the end of a slice: looks for a buzz with more than this power in the band. Returns whether it found one.
  bool learn_buzz(float negligible_power, const std::function<bool()>& reads_well);
  [[nodiscard]] BuzzCanceller& buzz() { return buzz_; }
  [[nodiscard]] const BuzzCanceller& buzz() const { return buzz_; }

 private:
  int row_length_;
  int phase_bits_;
  std::vector<float> low_pass_rows_;
  std::vector<Complex> band_pass_;
  std::uint64_t step_;      ///< Input samples for each one at 9600 Hz, in fixed point.
  Index next_input_;        ///< Where the next even sample's row begins...
  std::uint64_t fraction_;  ///< ...and how far after that.
  ClickBlanker blanker_;
  Tape input_;
  Tape even_;
  Tape odd_;
  BuzzCanceller buzz_;
  Index cleaned_ = 0;  ///< The pairs before this have been through it.
  Index next_buzz_search_ = 0;
};

}  // namespace hartwave::dsp
