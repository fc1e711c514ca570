#include "sequence/correlator.hpp"

namespace hartwave::dsp {

Correlator::Correlator(std::span<const Complex> samples, const Tuning& tuning)
    : tuning_(tuning),
      size_(static_cast<double>(samples.size())),
      beat_turns_((tuning.space_hz - tuning.mark_hz) / kBasebandRateHz),
      mark_sums_(samples.size() + 2),
      space_sums_(samples.size() + 2) {
  Oscillator mark(-tuning.mark_hz);
  Oscillator space(-tuning.space_hz);
  const auto scale = static_cast<float>(1 / tuning.bit_samples());
  Complex mark_sum;
  Complex space_sum;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    mark_sums_[i + 1] = mark_sum += scale * samples[i] * mark.next();
    space_sums_[i + 1] = space_sum += scale * samples[i] * space.next();
  }
}

}  // namespace hartwave::dsp
