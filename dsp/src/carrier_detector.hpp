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

 private:
  /// Some bits' sums. Roughness is how much power changes within a bit: 0.5 for noise, 0 for a clean carrier.
  struct Window {
    int bits = 0;
    float power = 0;
    float roughness = 0;
  };

  void check_floor();
  void set_floor(float power, int bits);

  static constexpr float kLowestFloor = 1e-16F;

  bool on_ = false;
  Index next_sample_ = 0;
  Index change_sample_ = 0;
  float evidence_ = 0;
  float floor_ = kLowestFloor;
  int floor_bits_ = 0;  ///< How many bits the floor rests on.
  float level_ = 0;     ///< The recent power.
  Window short_window_;
  Window long_window_;
};

}  // namespace hartwave::dsp
