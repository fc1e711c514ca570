#pragma once

#include <algorithm>
#include <optional>

#include "math/baseband.hpp"

namespace hartwave::dsp {

/// An energy detector with an adaptive noise floor, which decides by CUSUM (Page's cumulative sum test).
///
/// Each bit's power adds evidence for a change, or takes some away. A strong carrier so shows in two bits and a faint
/// one in ten, and the change is dated to where the evidence last stood at zero.
class CarrierDetector {
 public:
  /// Takes the next bit's kSamplesPerBit sample powers. Returns whether the carrier has come or gone.
  bool step(const float* powers) {
    const float power = (powers[0] + powers[1] + powers[2] + powers[3]) / kSamplesPerBit;
    next_sample_ += kSamplesPerBit;
    suspected_floor_ = 0;
    short_window_.power += power;
    short_window_.roughness += roughness_of(powers[0], powers[2]);
    if (++short_window_.bits == kShortWindowBits) check_floor();

    const float ratio = power / floor_;
    const float evidence = evidence_ + (on_ ? off_boundary_ - ratio : std::min(ratio - kFaintBoundary, kMaxEvidence));
    if (on_ && evidence <= 0) {
      evidence_ = pending_power_ = 0;
      change_sample_ = next_sample_;
      return false;
    }
    evidence_ = evidence;
    pending_power_ += power;
    return (evidence <= 0 || evidence >= kCusumThreshold) && settle();
  }

  [[nodiscard]] bool is_on() const { return on_; }
  /// The sample at which it last came or went.
  [[nodiscard]] Index since() const { return since_; }
  /// The power of the baseband without a carrier. Nothing until there has been a pause.
  [[nodiscard]] std::optional<float> noise_power() const;

  /// The floor cannot follow a sudden rise in noise, since that looks like a carrier. This is true for one step after
  /// each kNoiseCheckBits of carrier.
  [[nodiscard]] bool suspects_noise() const { return suspected_floor_ > 0; }
  /// Whether those bits were as rough as white noise. A faint or distorted carrier can be that too.
  [[nodiscard]] bool is_rough() const { return is_rough_; }
  /// Takes those bits for the new floor.
  void confirm_noise() { set_floor(suspected_floor_); }

  /// What was taken for the floor has turned out to be a carrier, which is on since this sample.
  void take_floor_for_carrier(Index since);

  void expect_narrow_noise(bool is_narrow) { is_noise_narrow_ = is_narrow; }

  static constexpr int kNoiseCheckBits = 128;

 private:
  struct Window {
    int bits = 0;
    float power = 0;
    float roughness = 0;
  };

  bool settle();
  void check_floor();
  void set_level(float power);
  void set_floor(float power);

  // Powers are in floors. The faintest carrier that can be read, at an Eb/N0 of 4 dB, brings the power to 2.3.
  static constexpr float kFaintBoundary = 1.6F;
  static constexpr float kMaxEvidence = 5;     // From one bit, so that it takes two.
  static constexpr float kCusumThreshold = 9;  ///< Lower reacts sooner, but takes more noise for a carrier.
  static constexpr int kShortWindowBits = 16;
  static constexpr float kLowestFloor = 1e-16F;

  bool on_ = false;
  bool is_rough_ = false;
  bool is_noise_narrow_ = false;
  Index since_ = 0;
  Index next_sample_ = 0;
  Index change_sample_ = 0;
  float evidence_ = 0;
  float pending_power_ = 0;  ///< Summed since change_sample_.
  float floor_ = kLowestFloor;
  int floor_bits_ = 0;  ///< How many bits the floor rests on.
  float suspected_floor_ = 0;
  float loudest_ = 0;  ///< Of the short windows.
  float off_boundary_ = kFaintBoundary;
  Window short_window_;  ///< Its power is a sum.
  Window long_window_;   ///< Its power is the least of its short windows' means.
};

}  // namespace hartwave::dsp
