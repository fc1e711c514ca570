#include "wild_samples.hpp"

#include <algorithm>
#include <cmath>

#include "recordings/limits.hpp"

namespace hartwave {

void WildSamples::tame(std::span<float> samples) {
  for (std::size_t channel = 0; channel < last_.size(); ++channel) {
    float last = last_[channel];
    for (std::size_t at = channel; at < samples.size(); at += last_.size()) {
      const float size = std::abs(samples[at]);
      if (size > ceiling_ && is_lasting(samples.subspan(at))) ceiling_ = std::min(kHeadroom * size, kLargestSample);
      if (size <= ceiling_) {
        last = samples[at];
      } else {
        samples[at] = last;
        ++count_;
      }
    }
    last_[channel] = last;
  }
}

// Some programs scale floats as if they were integers. Damaged bytes, read as floats, are of every size by turns.
bool WildSamples::is_lasting(std::span<const float> from_here) const {
  constexpr std::size_t kWitnesses = 16;
  const float size = std::abs(from_here[0]);
  std::size_t alike = 0;
  for (std::size_t k = 1; k <= kWitnesses && k * last_.size() < from_here.size(); ++k) {
    const float next = std::abs(from_here[k * last_.size()]);
    alike += next > size / 100 && next <= kLargestSample ? 1 : 0;
  }
  return 4 * alike >= 3 * kWitnesses;
}

}  // namespace hartwave
