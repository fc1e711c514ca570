#include "carrier_detector.hpp"

#include <algorithm>
#include <utility>

namespace hartwave::dsp {
namespace {

// Powers are in floors. The faintest carrier that can be read, at an Eb/N0 of 4 dB, brings the power to 2.3.
constexpr float kFaintBoundary = 1.6F;
constexpr float kStrongBoundary = 7;
constexpr float kMostEvidence = 5;  // From one bit, so that it takes two.
constexpr float kEnoughEvidence = 9;

constexpr int kShortWindowBits = 16;
constexpr int kFloorMemoryBits = 256;

}  // namespace

std::optional<Index> CarrierDetector::step(const float* powers) {
  const float power = (powers[0] + powers[1] + powers[2] + powers[3]) / kSamplesPerBit;
  next_sample_ += kSamplesPerBit;
  suspected_floor_ = 0;
  level_ += (power + kLowestFloor - level_) / 16;
  short_window_.power += power;
  short_window_.roughness += (roughness_of(powers[0], powers[2]) + roughness_of(powers[1], powers[3])) / 2;
  if (++short_window_.bits == kShortWindowBits) check_floor();

  const float ratio = power / floor_;
  if (on_) {
    evidence_ += std::clamp(std::sqrt(level_ / floor_), kFaintBoundary, kStrongBoundary) - ratio;
  } else {
    evidence_ += std::min(ratio - kFaintBoundary, kMostEvidence);
  }
  pending_power_ += power;
  if (evidence_ > 0 && evidence_ < kEnoughEvidence) return std::nullopt;

  // The bits since the evidence last stood at zero are now known for what they were.
  const Index since = std::exchange(change_sample_, next_sample_);
  const auto bits = static_cast<int>((next_sample_ - since) / kSamplesPerBit);
  const float sum = std::exchange(pending_power_, 0);
  const bool changes = std::exchange(evidence_, 0) > 0;
  if (changes) {
    on_ = !on_;
    level_ = sum / static_cast<float>(bits);
    return since;
  }
  if (!on_) {
    floor_bits_ = std::max(bits, std::min(floor_bits_ + bits, kFloorMemoryBits));
    floor_ =
        std::max(floor_ + (sum - static_cast<float>(bits) * floor_) / static_cast<float>(floor_bits_), kLowestFloor);
  }
  return std::nullopt;
}

// Between bursts the floor follows the noise gently. This catches the steps that it cannot follow.
void CarrierDetector::check_floor() {
  const Window window = std::exchange(short_window_, {});
  const float power = window.power / kShortWindowBits;
  if (power < floor_ / 3) set_floor(power);

  long_window_.power = long_window_.bits == 0 ? power : std::min(long_window_.power, power);
  long_window_.bits += window.bits;
  long_window_.roughness += window.roughness;
  if (on_ && long_window_.bits < kSuspicionBits) return;
  // The least of eight windows of noise is about a quarter below their mean.
  if (on_ && long_window_.roughness > 0.44F * kSuspicionBits) suspected_floor_ = 1.3F * long_window_.power;
  long_window_ = {};
}

void CarrierDetector::set_floor(float power) {
  floor_ = std::max(power, kLowestFloor);
  floor_bits_ = kShortWindowBits;
}

std::optional<float> CarrierDetector::noise_power() const {
  return floor_bits_ >= kShortWindowBits / 2 ? std::optional{floor_} : std::nullopt;
}

}  // namespace hartwave::dsp
