#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "hartwave/analysis/audio.hpp"
#include "hartwave/analysis/event.hpp"

namespace hartwave {

/// A stretch of one channel, made small enough for a page.
struct Clip {
  Time start;
  double rate_hz = 0;
  float scale = 0;  ///< The value of a sample of 32767. Scaling preserves the detail of a weak signal.
  float peak = 0;   ///< Of the samples as they came, before the rate was lowered.
  std::vector<std::int16_t> samples;
};

/// A frame that has a signal, and a little of the line on either side.
[[nodiscard]] TimeSpan waveform_span_of(const link::HeardFrame& heard);

/// Keeps the last seconds of audio, since a frame is known only after it has passed, and cuts clips from them.
class ClipCutter {
 public:
  using Take = std::function<void(Clip)>;

  /// `channels` count from 1. None means all.
  ClipCutter(const AudioFormat& format, const std::vector<int>& channels);

  [[nodiscard]] std::vector<int> channels() const;
  [[nodiscard]] Time now() const { return time_of_sample(end_, format_.sample_rate_hz); }

  void push(std::span<const float> interleaved);
  /// Calls `take` with the clip once its end has been pushed, or with nothing if the audio was already discarded.
  void order(int channel, TimeSpan span, Take take);
  /// The same for a frame and a little of the line on either side.
  void order(const FrameEvent& event, Take take);
  /// Delivers the available part of each pending clip.
  void finish();

 private:
  struct Order {
    int channel;
    TimeSpan span;
    Take take;
  };

  void deliver(const Order& order) const;

  AudioFormat format_;
  int decimation_;
  std::vector<float> taps_;
  std::map<int, std::vector<float>> tapes_;  ///< By channel. Each holds the samples from first_ to end_.
  std::int64_t first_ = 0;
  std::int64_t end_ = 0;
  std::vector<Order> orders_;
  std::vector<float> one_channel_;
};

}  // namespace hartwave
