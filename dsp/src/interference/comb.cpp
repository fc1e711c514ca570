#include "interference/comb.hpp"

namespace hartwave::dsp {
namespace {

/// The band-pass lets nothing through from here up.
constexpr double kCombTopHz = 3250;
constexpr double kBandLowHz = 700;
constexpr double kBandHighHz = 2800;

/// How far the fundamental's drift may change in a period, in radians. A generator's changes by 0.0014.
constexpr double kMainsDriftWander = 1.2e-3;
/// And how far off the first guess of it may be.
constexpr double kFirstDrift = 5e-3;
/// How far a harmonic may wander in a period, as a share of its size, and how fast what was learnt grows stale.
constexpr float kHarmonicWander = 0.015F;
constexpr float kStaleness = 1.02F;
constexpr Eigen::Index kNeighbours = 3;
constexpr float kMinBenefit = 1.3F;         ///< A period with less counts as idle.
constexpr float kMaxHarmfulBenefit = 0.5F;  ///< At this, the comb doubles the power in the band.
constexpr float kTinyVariance = 1e-24F;
constexpr float kOneToneShare = 0.7F;  ///< With more of the power in one harmonic, it is a tone and not a buzz.
constexpr float kSenderShare = 0.75F;  ///< With more near the two tones, the comb would cancel a sender.
/// By this time it has settled, and its frequency is worth reporting.
constexpr int kSettlingPeriods = 40;

// The mean power of each harmonic's residual and its neighbours': what else there was at that frequency.
Eigen::ArrayXf noise_around(const Eigen::ArrayXcf& residuals) {
  const Eigen::ArrayXf powers = residuals.abs2();
  Eigen::ArrayXf noise(powers.size());
  for (Eigen::Index k = 0; k < powers.size(); ++k) {
    const Eigen::Index first = std::max<Eigen::Index>(k - kNeighbours, 0);
    noise[k] = powers.segment(first, std::min(k + kNeighbours + 1, powers.size()) - first).mean() + kTinyVariance;
  }
  // Preambles are nearly one tone, and far more than their neighbours show.
  return noise.max(powers / 2);
}

}  // namespace

Comb::Comb(double fundamental_hz)
    : fundamental_hz_(fundamental_hz),
      period_(std::lround(kMiddleRateHz / fundamental_hz)),
      smooth_hz_(fundamental_hz),
      lowest_hz_(fundamental_hz),
      highest_hz_(fundamental_hz) {
  const auto count = static_cast<Eigen::Index>(kCombTopHz / fundamental_hz);
  numbers_.setLinSpaced(count, 1, static_cast<float>(count));
  amplitudes_.setZero(count);
  variances_.setConstant(count, 1e30F);
  for (Eigen::ArrayXf* each : {&cosines_, &sines_, &step_cosines_, &step_sines_}) each->resize(count);
  phase_covariance_ << 0, 0, 0, kFirstDrift * kFirstDrift;
  begin_period();
}

void Comb::learn(float rest) {
  const float residual = rest - offset_;
  residual_sum_ += residual;
  residual_real_ += residual * cosines_;
  residual_imag_ -= residual * sines_;
  scratch_ = cosines_ * step_cosines_ - sines_ * step_sines_;
  sines_ = cosines_ * step_sines_ + sines_ * step_cosines_;
  cosines_.swap(scratch_);

  if (++samples_ == period_) end_period();
}

void Comb::end_period() {
  Eigen::ArrayXcf residuals(numbers_.size());
  residuals.real() = residual_real_ * 2 / static_cast<float>(period_);
  residuals.imag() = residual_imag_ * 2 / static_cast<float>(period_);
  offset_ += residual_sum_ / static_cast<float>(period_);
  benefit_ = power_in_band(residuals + amplitudes_) / (power_in_band(residuals) + kTinyVariance);
  idle_periods_ = benefit_ > kMinBenefit ? 0 : idle_periods_ + 1;
  harmful_periods_ = benefit_ < kMaxHarmfulBenefit ? harmful_periods_ + 1 : 0;

  phase_turns_ = std::fmod(phase_turns_ + fundamental_hz_ * static_cast<double>(period_) / kMiddleRateHz, 1.0);
  follow_phase(residuals, noise_around(residuals));
  const Eigen::ArrayXf noise = noise_around(residuals);
  const Eigen::ArrayXf gains = variances_ / (variances_ + noise);
  amplitudes_ += gains * residuals;
  variances_ = kStaleness * gains * noise + kHarmonicWander * kHarmonicWander * amplitudes_.abs2() + kTinyVariance;

  smooth_hz_ += (fundamental_hz_ - smooth_hz_) / 16;
  lowest_hz_ = ++periods_ < kSettlingPeriods ? smooth_hz_ : std::min(lowest_hz_, smooth_hz_);
  highest_hz_ = periods_ < kSettlingPeriods ? smooth_hz_ : std::max(highest_hz_, smooth_hz_);
  begin_period();
}

// A fundamental that is ahead by a small angle turns harmonic k by k times that. That leaves the residuals.
void Comb::follow_phase(Eigen::ArrayXcf& residuals, const Eigen::ArrayXf& noise) {
  const Eigen::ArrayXf weights = 2 * numbers_ / (noise + variances_);
  const double information = (weights * numbers_ * amplitudes_.abs2()).sum() + 1e-9;
  const double ahead_rad = (weights * (residuals * amplitudes_.conjugate()).imag()).sum() / information;
  const Eigen::Vector2d gain = phase_covariance_.col(0) / (phase_covariance_(0, 0) + 1 / information);
  const Eigen::Vector2d change_rad = gain * std::clamp(ahead_rad, -0.1, 0.1);
  residuals -= Complex{0, static_cast<float>(change_rad[0])} * numbers_ * amplitudes_;

  // The measurement holds for the middle of the period.
  phase_turns_ += (change_rad[0] + change_rad[1] / 2) / kTurn;
  fundamental_hz_ += change_rad[1] / kTurn * kMiddleRateHz / static_cast<double>(period_);
  const Eigen::Matrix2d onward = (Eigen::Matrix2d{} << 1, 1, 0, 1).finished();
  phase_covariance_ = onward * (phase_covariance_ - gain * phase_covariance_.row(0)) * onward.transpose();
  phase_covariance_ += kMainsDriftWander * kMainsDriftWander * (Eigen::Matrix2d{} << 1.0 / 3, 0.5, 0.5, 1).finished();
}

void Comb::begin_period() {
  const std::complex<double> first = std::polar(1.0, kTurn * phase_turns_);
  const std::complex<double> first_step = std::polar(1.0, kTurn * fundamental_hz_ / kMiddleRateHz);
  std::complex<double> harmonic = 1;
  std::complex<double> step = 1;
  for (Eigen::Index k = 0; k < numbers_.size(); ++k) {
    harmonic *= first;
    step *= first_step;
    cosines_[k] = static_cast<float>(harmonic.real());
    sines_[k] = static_cast<float>(harmonic.imag());
    step_cosines_[k] = static_cast<float>(step.real());
    step_sines_[k] = static_cast<float>(step.imag());
  }
  real_ = amplitudes_.real();
  imag_ = amplitudes_.imag();
  residual_real_.setZero(numbers_.size());
  residual_imag_.setZero(numbers_.size());
  residual_sum_ = 0;
  samples_ = 0;
}

Eigen::ArrayXf Comb::powers_in_band(const Eigen::ArrayXcf& harmonics) const {
  const auto number_at = [&](double hz) {
    return static_cast<Eigen::Index>(hz * static_cast<double>(period_) / kMiddleRateHz);
  };
  return harmonics.segment(number_at(kBandLowHz), number_at(kBandHighHz) - number_at(kBandLowHz)).abs2();
}

bool Comb::is_one_tone() const { return powers_in_band(amplitudes_).maxCoeff() > kOneToneShare * power(); }

// Two free oscillators behind a switch have lines 200 Hz apart, and equal bytes have them 109 Hz apart.
bool Comb::is_like_sender() const {
  const Eigen::ArrayXf hz = numbers_ * static_cast<float>(fundamental_hz_);
  const auto is_near = (hz - kMarkHz).abs() < 130 || (hz - kSpaceHz).abs() < 250;
  return is_near.select(amplitudes_.abs2(), 0).sum() > kSenderShare * power();
}

// The fundamental that it follows may be only a fraction of the true one, whose harmonics are all that is there.
Buzz Comb::buzz() const {
  constexpr double kHighestRateHz = 800;
  const Eigen::ArrayXf powers = amplitudes_.abs2();
  int multiple = 1;
  for (int trial = 2; trial * fundamental_hz_ < kHighestRateHz; ++trial) {
    Eigen::ArrayXcf others = amplitudes_;
    for (Eigen::Index k = trial - 1; k < others.size(); k += trial) others[k] = 0;
    if (power_in_band(others) < 0.1F * power()) multiple = trial;
  }
  return {.fundamental_hz = multiple * smooth_hz_,
          .lowest_hz = multiple * lowest_hz_,
          .highest_hz = multiple * highest_hz_,
          .level_dbfs = in_dbfs(power()),
          .fundamental_dbfs = in_dbfs(powers[multiple - 1]),
          .age = from_seconds(static_cast<double>(periods_ * period_) / kMiddleRateHz)};
}

}  // namespace hartwave::dsp
