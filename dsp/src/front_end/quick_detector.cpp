#include "front_end/quick_detector.hpp"

#include <algorithm>

#include "math/kernels.hpp"

namespace hartwave::dsp {
namespace {

// At this, one tone has three times the other's power. The tones overlap a little, so a clean bit has 0.92.
constexpr float kSureContrast = 0.5F;
// The contrast belongs to the middle of its four samples.
constexpr float kContrastLag = (kSamplesPerBit - 1) / 2.0F;
// Noise just before a burst has edges too. An edge with 11 dB less power than its character is taken for one.
constexpr float kMaxPowerOverEdge = 12;

}  // namespace

void QuickDetector::measure(const Baseband& baseband, Index end) {
  const Index first = contrast_.end();
  const Index count = end - first;
  kernels::compare_tones(baseband.real.at(first), baseband.imag.at(first), contrast_.extend(count),
                         power_.extend(count).data());
}

void QuickDetector::restart(Index sample) { edge_ = due_ = sample; }

std::optional<Character> QuickDetector::next(Index now) {
  const Index length = (framing_.stop_place() + 1) * kSamplesPerBit;
  for (edge_ = std::max(edge_, now - kMemory / 2); edge_ < now; ++edge_) {
    if (contrast_[edge_ - 1] <= 0 || contrast_[edge_] > 0) continue;
    due_ = edge_ + length;
    if (now < due_) return std::nullopt;
    if (const std::optional<Character> character = read_character()) {
      restart(edge_ + length - kSamplesPerBit / 2);
      return character;
    }
  }
  return std::nullopt;
}

std::optional<Character> QuickDetector::read_character() const {
  // The contrast crossed zero this far after the sample before the edge.
  const float fraction = contrast_[edge_ - 1] / (contrast_[edge_ - 1] - contrast_[edge_]);
  const Index middle = edge_ - 1 + kSamplesPerBit / 2;
  const int places = framing_.stop_place() + 1;
  unsigned bits = 0;
  float confidence = 1;
  float power = 0;
  for (int place = 0; place < places; ++place) {
    const float* around = contrast_.at(middle + place * kSamplesPerBit);
    const float contrast = around[0] + fraction * (around[1] - around[0]);
    bits |= static_cast<unsigned>(contrast > 0) << place;
    confidence = std::min(confidence, std::abs(contrast));
    power += power_[middle - 1 + place * kSamplesPerBit];
  }
  const float edge_power = (power_[edge_ - 3] + power_[edge_ - 2]) / 2;
  if ((bits & 1U) != 0 || edge_power * kMaxPowerOverEdge * static_cast<float>(places) < power) return std::nullopt;

  const Time start = time_of(edge_ - 1) + from_samples(fraction - kContrastLag);
  return Character{{start, start + places * kBitTime}, static_cast<std::uint16_t>(bits), framing_, confidence};
}

Stages stages_at(const Baseband& baseband, Index sample, bool has_carrier) {
  const auto power_at = [&](double frequency_hz) {
    Complex sum;
    for (int back = 0; back < kSamplesPerBit; ++back)
      sum += baseband[sample - back] * phasor(back * frequency_hz / kBasebandRateHz);
    return std::norm(sum / float{kSamplesPerBit});
  };
  const float mark = power_at(kMarkHz);
  const float space = power_at(kSpaceHz);
  const double time_s = to_seconds(time_of(sample));
  return {time_s,
          baseband[sample],
          time_s - kContrastLag / kBasebandRateHz,
          mark,
          space,
          (mark - space) / (mark + space + kTiny),
          has_carrier};
}

bool is_sure(const Character& character) { return character.confidence > kSureContrast && character.is_valid(); }

}  // namespace hartwave::dsp
