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
constexpr int kLongWindowBits = 256;
constexpr int kFloorMemoryBits = 256;

float roughness_of(float first, float second) { return std::abs(first - second) / (first + second + 1e-30F); }

}  // namespace

std::optional<Index> CarrierDetector::step(const float* powers) {
  const float power = (powers[0] + powers[1] + powers[2] + powers[3]) / kSamplesPerBit;
  next_sample_ += kSamplesPerBit;
  level_ += (power + kLowestFloor - level_) / 16;
  short_window_.power += power;
  short_window_.roughness += (roughness_of(powers[0], powers[2]) + roughness_of(powers[1], powers[3])) / 2;
  if (++short_window_.bits == kShortWindowBits) check_floor();

  const float ratio = power / floor_;
  if (on_) {
    evidence_ += std::clamp(std::sqrt(level_ / floor_), kFaintBoundary, kStrongBoundary) - ratio;
  } else {
    evidence_ += std::min(ratio - kFaintBoundary, kMostEvidence);
    if (ratio < kStrongBoundary) {
      floor_bits_ = std::min(floor_bits_ + 1, kFloorMemoryBits);
      floor_ = std::max(floor_ + (power - floor_) / static_cast<float>(floor_bits_), kLowestFloor);
    }
  }
  if (evidence_ <= 0) {
    evidence_ = 0;
    change_sample_ = next_sample_;
  }
  if (evidence_ < kEnoughEvidence) return std::nullopt;
  on_ = !on_;
  evidence_ = 0;
  return std::exchange(change_sample_, next_sample_);
}

// Between bursts the floor follows the noise gently. This catches the steps that it cannot follow.
void CarrierDetector::check_floor() {
  const Window window = std::exchange(short_window_, {});
  const float power = window.power / kShortWindowBits;
  const bool has_fallen = power < floor_ / 3;
  // A carrier this far above the floor would be smooth. So this is noise, and the floor is wrong.
  const bool has_leapt = on_ && power > 8 * floor_ && window.roughness > 0.44F * kShortWindowBits;
  if (has_fallen || has_leapt) set_floor(power, kShortWindowBits);

  // A faint carrier is nearly as rough as noise, and telling them apart takes longer.
  long_window_.bits += window.bits;
  long_window_.power += window.power;
  long_window_.roughness += window.roughness;
  if (on_ && long_window_.bits < kLongWindowBits) return;
  if (on_ && long_window_.roughness > 0.48F * kLongWindowBits) {
    set_floor(long_window_.power / kLongWindowBits, kLongWindowBits);
  }
  long_window_ = {};
}

void CarrierDetector::set_floor(float power, int bits) {
  floor_ = std::max(power, kLowestFloor);
  floor_bits_ = bits;
}

std::optional<float> CarrierDetector::noise_power() const {
  return floor_bits_ >= kShortWindowBits / 2 ? std::optional{floor_} : std::nullopt;
}

}  // namespace hartwave::dsp
