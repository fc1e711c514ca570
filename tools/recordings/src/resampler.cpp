#include "resampler.hpp"

#include <algorithm>
#include <cmath>

namespace hartwave {
namespace {

constexpr double kMaxRatio = 8;
constexpr double kStopBandDb = 80;
constexpr double kKeptShare = 0.375;
/// An output is then off by at most 1/512 of an input sample: 0.2° of the higher tone at 8 kHz.
constexpr int kPhaseBits = 8;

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
    : filter_({from_hz, to_hz, pass_hz, kStopBandDb, kPhaseBits}), recent_(channels) {}

std::span<float> Resampler::Stage::push(std::span<const float> samples, bool is_last) {
  const std::size_t channels = recent_.size();
  if (!samples.empty()) {
    if (last_.empty()) append(samples.first(channels), -filter_.next_input());
    for (std::size_t channel = 0; channel < channels; ++channel) {
      for (std::size_t at = channel; at < samples.size(); at += channels) recent_[channel].push_back(samples[at]);
    }
    last_.assign(samples.end() - static_cast<std::ptrdiff_t>(channels), samples.end());
  }
  if (is_last) append(last_, filter_.row_length() / 2);

  out_.clear();
  const std::int64_t first = filter_.next_input();
  const std::int64_t end = first + std::ssize(recent_[0]);
  while (const auto count = filter_.outputs_before(std::min(end, filter_.next_input() + dsp::Polyphase::kMaxWaiting))) {
    one_channel_.resize(count + dsp::Polyphase::kSlack);
    const std::size_t start = out_.size();
    out_.resize(start + count * channels);
    for (std::size_t channel = 0; channel < channels; ++channel) {
      filter_.filter(&recent_[channel][filter_.next_input() - first], std::span{one_channel_}.first(count));
      for (std::int64_t k = 0; k < count; ++k) out_[start + k * channels + channel] = one_channel_[k];
    }
    filter_.advance(count);
  }
  for (auto& channel : recent_) channel.erase(channel.begin(), channel.begin() + (filter_.next_input() - first));
  return out_;
}

void Resampler::Stage::append(std::span<const float> instant, std::size_t times) {
  for (std::size_t k = 0; k < instant.size(); ++k) recent_[k].insert(recent_[k].end(), times, instant[k]);
}

}  // namespace hartwave
