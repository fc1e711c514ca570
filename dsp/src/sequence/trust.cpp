#include "sequence/trust.hpp"

namespace hartwave::dsp {
namespace {

/// Below this (12 dB), a long memory of the phase is worth the risk that the fit is a little off.
constexpr double kFaintEbn0 = 16;
constexpr float kLongFade = 0.88F;
/// A clean line reads well at any trust. What counts there is a click, so trust is set as if for noise at 7 dB.
constexpr double kMinNoiseVariance = 0.1;

// An estimate with the variance P that is blurred by Q keeps P / (P + Q) of its weight, as in a Kalman filter.
// P is the filter's steady state, for a blur that comes with every other bit.
float share_after(double blur_variance, double noise_variance) {
  if (blur_variance == 0) return 1;
  noise_variance = std::max(noise_variance, kMinNoiseVariance);
  const double per_bit = blur_variance / 2;
  const double variance = (std::sqrt(per_bit * per_bit + 4 * per_bit * noise_variance) - per_bit) / 2;
  // That holds for small angles. From about a radian on, the old phase only misleads.
  return static_cast<float>(variance / (variance + blur_variance) * std::max(1 - blur_variance, 0.0));
}

}  // namespace

// A sender that has left no gaps so far is unlikely to slip or idle, so both cost it more.
Trust trust_in(const Fit& fit) {
  const Steadiness& steadiness = fit.steadiness;
  return {.fade = fit.ebn0 < kFaintEbn0 ? kLongFade : kBlindTrust.fade,
          .change_share = share_after(steadiness.change_variance, steadiness.noise_variance),
          .space_share = share_after(steadiness.space_variance, steadiness.noise_variance),
          .slip_cost = fit.back_to_back ? 0.25F : 0.1F,
          .gap_cost = fit.back_to_back ? 1.2F : 0.1F};
}

}  // namespace hartwave::dsp
