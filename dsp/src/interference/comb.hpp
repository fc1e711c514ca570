#pragma once

#include <Eigen/Core>

#include "hartwave/dsp/measurements.hpp"
#include "math/baseband.hpp"

namespace hartwave::dsp {

/// An adaptive comb filter. It subtracts what repeats with a drifting fundamental: buzz, notches, a dimmer's ringing.
///
/// A phase-locked loop follows the fundamental by all its harmonics at once, and each harmonic's amplitude has a Kalman
/// filter. Both weigh a period by how little else is near that harmonic, so they learn in the pauses and outside the
/// band, and take next to nothing from a burst.
class Comb {
 public:
  explicit Comb(double fundamental_hz);

  /// What it expects in the next sample.
  [[nodiscard]] float expected() const { return (real_ * cosines_ - imag_ * sines_).sum(); }
  /// Takes what is left of that sample, without this and any other comb.
  void learn(float rest);

  /// By what factor it has made the band quieter, in the last period.
  [[nodiscard]] float benefit() const { return benefit_; }
  /// Whether it has lately been adding more than it takes out: its buzz has stopped.
  [[nodiscard]] bool does_harm() const { return harmful_periods_ >= 2; }
  /// Whether its power lies mostly where a sender's own lines do.
  [[nodiscard]] bool is_like_sender() const;
  /// Whether one harmonic has most of it. Any tone is near some harmonic, and is better followed on its own.
  [[nodiscard]] bool is_one_tone() const;
  /// How many periods ago it last made the band clearly quieter.
  [[nodiscard]] int idle_periods() const { return idle_periods_; }
  /// Of its harmonics within the band, on the baseband's scale.
  [[nodiscard]] float power() const { return power_in_band(amplitudes_); }
  [[nodiscard]] Buzz buzz() const;

 private:
  void end_period();
  void follow_phase(Eigen::ArrayXcf& residuals, const Eigen::ArrayXf& noise);
  void begin_period();
  [[nodiscard]] Eigen::ArrayXf powers_in_band(const Eigen::ArrayXcf& harmonics) const;
  [[nodiscard]] float power_in_band(const Eigen::ArrayXcf& harmonics) const { return powers_in_band(harmonics).sum(); }

  double fundamental_hz_;
  Index period_;  ///< In whole samples, and fixed.
  Eigen::ArrayXf numbers_;
  Eigen::ArrayXcf amplitudes_;
  Eigen::ArrayXf variances_;
  double phase_turns_ = 0;            ///< At the period's first sample.
  Eigen::Matrix2d phase_covariance_;  ///< Of the phase and of its drift in a period, in radians.
  float offset_ = 0;

  // Within a period. Real and imaginary parts are separate arrays, so that the compiler can use vectors.
  Eigen::ArrayXf cosines_, sines_, step_cosines_, step_sines_, scratch_;
  Eigen::ArrayXf real_, imag_, residual_real_, residual_imag_;
  float residual_sum_ = 0;
  Index samples_ = 0;

  std::int64_t periods_ = 0;
  float benefit_ = 1;
  int idle_periods_ = 0;
  int harmful_periods_ = 0;
  double smooth_hz_;
  double lowest_hz_;
  double highest_hz_;
};

}  // namespace hartwave::dsp
