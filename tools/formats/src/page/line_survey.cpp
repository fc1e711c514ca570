#include "formats/line_survey.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "formats/records.hpp"

namespace hartwave {
namespace {

/// About one for each pixel. It is even, as is the number of probes, so that either can be halved.
constexpr std::size_t kMaxPeaks = 1200;
/// A peak is taken over at least a cycle of either tone.
constexpr int kMaxPeaksPerS = 500;
constexpr std::size_t kMaxProbePairs = 12;

}  // namespace

LineSurvey::LineSurvey(const AudioFormat& format, int channel, ClipCutter& cutter)
    : format_(format),
      channel_(channel),
      cutter_(cutter),
      most_probes_(2 * std::clamp<std::size_t>(2 * kMaxProbePairs / cutter.channels().size(), 1, kMaxProbePairs)),
      samples_per_peak_(format.sample_rate_hz / kMaxPeaksPerS),
      probe_interval_(kProbeLength) {}

void LineSurvey::push(std::span<const float> interleaved) {
  for (std::size_t i = channel_ - 1; i < interleaved.size(); i += format_.channels, --samples_left_) {
    if (samples_left_ == 0) add_peak();
    const float size = std::abs(interleaved[i]);
    if (size > peaks_.back() && std::isfinite(size)) peaks_.back() = size;
  }
  order_probes();
}

void LineSurvey::add_peak() {
  if (peaks_.size() == kMaxPeaks) {
    for (std::size_t i = 0; i < kMaxPeaks / 2; ++i) peaks_[i] = std::max(peaks_[2 * i], peaks_[2 * i + 1]);
    peaks_.resize(kMaxPeaks / 2);
    samples_per_peak_ *= 2;
  }
  peaks_.push_back(0);
  samples_left_ = samples_per_peak_;
}

void LineSurvey::order_probes() {
  while (true) {
    const Time start{static_cast<std::int64_t>(probes_ordered_) * probe_interval_};
    if (start >= cutter_.now()) return;
    if (probes_ordered_ == most_probes_) {
      for (std::size_t i = 1; 2 * i < probes_.size(); ++i) probes_[i] = std::move(probes_[2 * i]);
      probes_.resize((probes_.size() + 1) / 2);
      probes_ordered_ /= 2;
      probe_interval_ *= 2;
    }
    ++probes_ordered_;
    cutter_.order(channel_, {start, start + kProbeLength}, [this](Clip clip) { probes_.push_back(std::move(clip)); });
  }
}

std::vector<std::string> LineSurvey::records() const {
  const Duration step = time_of_sample(samples_per_peak_, format_.sample_rate_hz).time_since_epoch();
  std::vector<std::string> records{levels_record(channel_, step, peaks_)};
  for (const Clip& probe : probes_) records.push_back(probe_record(channel_, probe));
  return records;
}

}  // namespace hartwave
