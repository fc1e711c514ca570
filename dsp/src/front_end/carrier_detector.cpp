#include "front_end/carrier_detector.hpp"

#include <utility>

namespace hartwave::dsp {
namespace {

constexpr float kStrongBoundary = 7;  ///< In floors: below this power, a bit counts against even a strong carrier.
constexpr int kFloorMemoryBits = 256;
/// By chance, a short window of noise is never so many times weaker than its mean. Narrow noise fades further.
constexpr float kWhiteDrop = 3;
constexpr float kNarrowDrop = 8;
constexpr float kPauseShare = 1e-5F;
constexpr float kMeanOverMin = 1.3F;  ///< The least of eight windows of noise is about a quarter below their mean.
constexpr float kMinNoiseRoughness = 0.44F;  ///< A little below the 0.5 that roughness_of() gives for noise.

}  // namespace

bool CarrierDetector::settle() {
  // The bits since the evidence last stood at zero are now known to be carrier or noise.
  const Index since = std::exchange(change_sample_, next_sample_);
  const auto bits = static_cast<int>((next_sample_ - since) / kSamplesPerBit);
  const float sum = std::exchange(pending_power_, 0);
  const bool changes = std::exchange(evidence_, 0) > 0;
  if (changes) {
    on_ = !on_;
    if (on_) set_level(sum / static_cast<float>(bits));
    since_ = since;
    return true;
  }
  if (!on_) {
    floor_bits_ = std::max(bits, std::min(floor_bits_ + bits, kFloorMemoryBits));
    floor_ =
        std::max(floor_ + (sum - static_cast<float>(bits) * floor_) / static_cast<float>(floor_bits_), kLowestFloor);
  }
  return false;
}

// Between bursts the floor follows the noise gently. This catches the steps that it cannot follow.
void CarrierDetector::check_floor() {
  const Window window = std::exchange(short_window_, {});
  const float power = window.power / kShortWindowBits;
  if (power < floor_ / (is_noise_narrow_ ? kNarrowDrop : kWhiteDrop)) set_floor(power);
  // A faint tone that was there from the start has kept the carrier on, but so far below a burst this is a pause.
  loudest_ = std::max(loudest_, power);
  if (!noise_power() && power < kPauseShare * loudest_) set_floor(power);
  set_level(power);

  long_window_.power = long_window_.bits == 0 ? power : std::min(long_window_.power, power);
  long_window_.bits += window.bits;
  long_window_.roughness += window.roughness;
  if (on_ && long_window_.bits < kNoiseCheckBits) return;
  if (on_) suspected_floor_ = kMeanOverMin * long_window_.power;
  is_rough_ = long_window_.roughness > kMinNoiseRoughness * kNoiseCheckBits;
  long_window_ = {};
}

// The stronger the carrier, the more a quiet bit says that it has gone.
void CarrierDetector::set_level(float power) {
  off_boundary_ = std::clamp(std::sqrt(power / floor_), kFaintBoundary, kStrongBoundary);
}

void CarrierDetector::set_floor(float power) {
  floor_ = std::max(power, kLowestFloor);
  floor_bits_ = kShortWindowBits;
}

void CarrierDetector::take_floor_for_carrier(Index since) {
  // The true floor is unknown until the next pause. Until then, a fall to a fifth of this power ends the carrier.
  constexpr float kAssumedRatio = 30;
  const float power = floor_;
  set_floor(power / kAssumedRatio);
  set_level(power);
  floor_bits_ = 0;
  evidence_ = pending_power_ = 0;
  change_sample_ = next_sample_;
  on_ = true;
  since_ = std::max(since_, since);
}

std::optional<float> CarrierDetector::noise_power() const {
  return floor_bits_ >= kShortWindowBits / 2 ? std::optional{floor_} : std::nullopt;
}

}  // namespace hartwave::dsp
