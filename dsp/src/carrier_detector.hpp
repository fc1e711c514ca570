#pragma once

#include <optional>

#include "baseband.hpp"

namespace hartwave::dsp {

/// Tells a carrier from the noise floor, which it learns by itself.
///
/// Each bit's power adds evidence for a change, or takes some away. A strong carrier so shows in two bits and a faint
/// one in ten, and the change is dated to where the evidence last stood at zero.
class CarrierDetector {
 public:
  /// Takes the next bit's kSamplesPerBit sample powers. If the carrier has come or gone, returns since which sample.
  std::optional<Index> step(const float* powers);

  [[nodiscard]] bool is_on() const { return on_; }
  /// The power of the baseband without a carrier. Nothing until there has been a pause.
  [[nodiscard]] std::optional<float> noise_power() const;

  /// The floor cannot follow noise that leaps, for the leap passes for a carrier. This is true for one step when the
  /// carrier has been as rough as noise for kSuspicionBits. A faint or distorted one can be that too.
  [[nodiscard]] bool suspects_noise() const { return suspected_floor_ > 0; }
  /// Takes those bits for the new floor.
  void confirm_noise() { set_floor(suspected_floor_); }

  static constexpr int kSuspicionBits = 128;

 private:
  struct Window {
    int bits = 0;
    float power = 0;
    float roughness = 0;
  };

  void check_floor();
  void set_floor(float power);

  static constexpr float kLowestFloor = 1e-16F;

  bool on_ = false;
  Index next_sample_ = 0;
  Index change_sample_ = 0;
  float evidence_ = 0;
  float pending_power_ = 0;  ///< Summed since change_sample_.
  float floor_ = kLowestFloor;
  int floor_bits_ = 0;  ///< How many bits the floor rests on.
  float suspected_floor_ = 0;
  float level_ = 0;      ///< The recent power.
  Window short_window_;  ///< Its power is a sum.
  Window long_window_;   ///< Its power is the least of its short windows' means.
};

}  // namespace hartwave::dsp
