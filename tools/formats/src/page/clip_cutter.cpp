#include "formats/clip_cutter.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "dsp/low_pass.hpp"

namespace hartwave {
namespace {

using std::chrono::milliseconds;

/// The longest frame takes under 3 s. Its event may wait for an equally long frame on another channel, and then 15 s
/// for the end of an episode.
constexpr int kKeptS = 28;
/// A clip keeps the tones, and the harmonics that show clipping.
constexpr int kMinClipRateHz = 16000;
constexpr int kTapsPerDecimation = 12;
constexpr float kStopBandDb = 60;
constexpr Duration kBeforeFrame = milliseconds{20};
/// Enough to show that nothing follows a frame that was cut short.
constexpr Duration kAfterFrame = milliseconds{50};

std::vector<float> low_pass_for(int decimation) {
  if (decimation == 1) return {1};
  return dsp::low_pass_taps(kTapsPerDecimation * decimation + 1, 0.45 / decimation, kStopBandDb);
}

float finite(float sample) { return std::isfinite(sample) ? sample : 0; }

float peak_of(std::span<const float> samples) {
  float peak = 0;
  for (const float sample : samples) peak = std::max(peak, std::abs(finite(sample)));
  return peak;
}

}  // namespace

ClipCutter::ClipCutter(const AudioFormat& format, const std::vector<int>& channels)
    : format_(format),
      decimation_(std::max(format.sample_rate_hz / kMinClipRateHz, 1)),
      taps_(low_pass_for(decimation_)) {
  for (int channel = 1; channel <= format.channels; ++channel) {
    if (channels.empty() || std::ranges::count(channels, channel) > 0) tapes_[channel];
  }
}

std::vector<int> ClipCutter::channels() const {
  std::vector<int> channels;
  channels.reserve(tapes_.size());
  for (const auto& tape : tapes_) channels.push_back(tape.first);
  return channels;
}

void ClipCutter::push(std::span<const float> interleaved) {
  // Old samples are erased in batches, to reduce copying.
  const std::int64_t kept = std::int64_t{kKeptS} * format_.sample_rate_hz;
  const std::int64_t dropped = 2 * (end_ - first_) > 3 * kept ? end_ - first_ - kept : 0;
  for (auto& [channel, tape] : tapes_) {
    const auto samples = channel_of(interleaved, format_.channels, channel, one_channel_);
    tape.erase(tape.begin(), tape.begin() + dropped);
    tape.insert(tape.end(), samples.begin(), samples.end());
  }
  first_ += dropped;
  end_ += std::ssize(interleaved) / format_.channels;
  for (Order& waiting : std::exchange(orders_, {})) order(waiting.channel, waiting.span, std::move(waiting.take));
}

void ClipCutter::order(int channel, TimeSpan span, Take take) {
  Order order{channel, span, std::move(take)};
  if (span.end <= now()) {
    deliver(order);
  } else {
    orders_.push_back(std::move(order));
  }
}

void ClipCutter::order(const FrameEvent& event, Take take) {
  if (event.heard.signal && event.origin) order(event.origin->channel, waveform_span_of(event.heard), std::move(take));
}

TimeSpan waveform_span_of(const link::HeardFrame& heard) {
  const auto& characters = heard.characters;
  const TimeSpan span = characters.empty() ? heard.signal.value().span
                                           : TimeSpan{characters.front().span.start, characters.back().span.end};
  return {span.start - kBeforeFrame, span.end + kAfterFrame};
}

void ClipCutter::finish() {
  for (const Order& order : std::exchange(orders_, {})) deliver(order);
}

void ClipCutter::deliver(const Order& order) const {
  const std::vector<float>& tape = tapes_.at(order.channel);
  const auto place_of = [&](Time time) {
    return std::clamp<std::int64_t>(std::llround(to_seconds(time) * format_.sample_rate_hz), first_, end_) - first_;
  };
  const std::int64_t from = place_of(order.span.start);
  const std::int64_t to = place_of(order.span.end);
  if (from >= to) return;

  // The filter is centred on each sample, so that it delays nothing.
  std::vector<float> padded(to - from + taps_.size());
  std::int64_t place = from - std::ssize(taps_) / 2;
  for (float& sample : padded) sample = tape[std::clamp<std::int64_t>(place++, 0, std::ssize(tape) - 1)];
  std::vector<float> filtered((to - from + decimation_ - 1) / decimation_);
  for (std::size_t tap = 0; tap < taps_.size(); ++tap) {
    for (std::size_t i = 0; i < filtered.size(); ++i) filtered[i] += taps_[tap] * padded[i * decimation_ + tap];
  }
  std::ranges::transform(filtered, filtered.begin(), finite);
  Clip clip{.start = time_of_sample(first_ + from, format_.sample_rate_hz),
            .rate_hz = static_cast<double>(format_.sample_rate_hz) / decimation_,
            .scale = std::max(peak_of(filtered), std::numeric_limits<float>::min()),
            .peak = peak_of(std::span{tape}.subspan(from, to - from))};
  clip.samples.resize(filtered.size());
  std::ranges::transform(filtered, clip.samples.begin(), [&](float sample) {
    return static_cast<std::int16_t>(std::lround(sample / clip.scale * std::numeric_limits<std::int16_t>::max()));
  });
  order.take(std::move(clip));
}

}  // namespace hartwave
