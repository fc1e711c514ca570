#pragma once

#include <algorithm>
#include <optional>

#include "math/baseband.hpp"

namespace hartwave::dsp {

/// An idle carrier under interference can be taken for noise. It then becomes the noise floor, and hides the frames
/// that follow on it. So after each such decision the textbook receiver goes on listening. This class says for how
/// long. All times are numbers of baseband samples.
class FloorDoubt {
 public:
  static constexpr Index kInterval = 128 * kSamplesPerBit;
  /// Windows overlap, so that one of them has enough of even the shortest frame.
  static constexpr Index kWindow = 3 * kInterval / 2;
  static constexpr int kEnoughCharacters = 5;

  /// A carrier has been taken for noise, or the noise still sounds like an idle carrier.
  void renew(Index now) { until_ = now + kLength; }
  [[nodiscard]] bool is_due(Index now) const { return now < until_ && now % kInterval == 0; }

  void note_hidden_carrier(Index now) { found_ = now; }
  void note_carrier_off() { found_.reset(); }
  /// A carrier that was once hidden is not taken for noise again while it has characters now and then.
  [[nodiscard]] bool is_proven_carrier(Index now, Index last_character) const {
    return found_ && now < std::max(*found_, last_character) + kLength;
  }

 private:
  static constexpr Index kLength = std::chrono::seconds{2} / kSampleTime;

  Index until_ = 0;
  std::optional<Index> found_;
};

}  // namespace hartwave::dsp
