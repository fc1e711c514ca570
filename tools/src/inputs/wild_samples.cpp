#include "inputs/wild_samples.hpp"

#include <cmath>

#include "inputs/limits.hpp"

namespace hartwave::tools {

void WildSamples::tame(std::span<float> samples) {
  for (std::size_t channel = 0; channel < last_.size(); ++channel) {
    float last = last_[channel];
    for (std::size_t at = channel; at < samples.size(); at += last_.size()) {
      if (std::abs(samples[at]) <= kLargestSample) {
        last = samples[at];
      } else {
        samples[at] = last;
        ++count_;
      }
    }
    last_[channel] = last;
  }
}

}  // namespace hartwave::tools
