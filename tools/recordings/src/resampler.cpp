#include "resampler.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dsp/low_pass.hpp"

namespace hartwave {
namespace {

constexpr double kMaxRatio = 8;
constexpr double kStopBandDb = 80;
constexpr double kKeptShare = 0.375;
/// An output is then early by at most 1/256 of an input sample: 0.4° of the higher tone at 8 kHz.
constexpr std::size_t kPhases = 256;

/// By Kaiser's formula, raised to whole vectors of 8 floats. The transition band's width is in cycles a sample.
std::size_t filter_length(double transition) {
  const auto length = static_cast<std::size_t>((kStopBandDb - 7.95) / (14.26 * transition));
  return (length / 8 + 1) * 8;
}

}  // namespace

Resampler::Resampler(double from_hz, double to_hz, std::size_t channels) {
  const double pass_hz = kKeptShare * std::min(from_hz, to_hz);
  // An early stage leaves the next one at least a factor of 2, so that its own filter can be short.
  while (from_hz > kMaxRatio * to_hz) {
    const double next_hz = from_hz / std::min(kMaxRatio, std::exp2(std::floor(std::log2(from_hz / to_hz / 2))));
    stages_.emplace_back(from_hz, next_hz, pass_hz, channels);
    from_hz = next_hz;
  }
  stages_.emplace_back(from_hz, to_hz, pass_hz, channels);
}

std::span<float> Resampler::push(std::span<const float> samples) {
  const bool is_last = samples.empty();
  std::span<float> out;
  for (Stage& stage : stages_) samples = out = stage.push(samples, is_last);
  return out;
}

Resampler::Stage::Stage(double from_hz, double to_hz, double pass_hz, std::size_t channels)
    : ratio_(from_hz / to_hz), phases_(ratio_ == std::floor(ratio_) ? 1 : kPhases), recent_(channels) {
  const double lower_hz = std::min(from_hz, to_hz);
  length_ = filter_length((lower_hz - 2 * pass_hz) / from_hz);
  const std::vector<float> fine =
      dsp::low_pass_taps(static_cast<int>(length_ * phases_ + 1), lower_hz / 2 / from_hz / phases_, kStopBandDb);
  for (std::size_t phase = 0; phase < phases_; ++phase) {
    for (std::size_t k = 1; k <= length_; ++k) taps_.push_back(fine[k * phases_ - phase]);
    // With the same gain at DC in every row, an offset does not turn into a whistle.
    const std::span row = std::span{taps_}.last(length_);
    const double sum = std::accumulate(row.begin(), row.end(), 0.0);
    for (float& tap : row) tap = static_cast<float>(tap / sum);
  }
}

std::span<float> Resampler::Stage::push(std::span<const float> samples, bool is_last) {
  const std::size_t channels = recent_.size();
  if (!samples.empty()) {
    if (last_.empty()) append(samples.first(channels), length_ / 2 - 1);
    for (std::size_t channel = 0; channel < channels; ++channel) {
      for (std::size_t at = channel; at < samples.size(); at += channels) recent_[channel].push_back(samples[at]);
    }
    last_.assign(samples.end() - static_cast<std::ptrdiff_t>(channels), samples.end());
  }
  if (is_last) append(last_, length_ / 2);

  out_.clear();
  for (; static_cast<std::size_t>(position_) + length_ <= recent_[0].size(); position_ += ratio_) {
    const auto first = static_cast<std::size_t>(position_);
    const float* const row = &taps_[static_cast<std::size_t>((position_ - first) * phases_) * length_];
    for (const auto& channel : recent_)
      out_.push_back(std::transform_reduce(row, row + length_, &channel[first], 0.0F));
  }
  const auto used = static_cast<std::ptrdiff_t>(position_);
  for (auto& channel : recent_) channel.erase(channel.begin(), channel.begin() + used);
  position_ -= static_cast<double>(used);
  return out_;
}

void Resampler::Stage::append(std::span<const float> instant, std::size_t times) {
  for (std::size_t k = 0; k < instant.size(); ++k) recent_[k].insert(recent_[k].end(), times, instant[k]);
}

}  // namespace hartwave
