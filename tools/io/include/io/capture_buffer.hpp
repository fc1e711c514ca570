#pragma once

#include "hartwave/analysis/audio.hpp"
#include "io/ring.hpp"

namespace hartwave {

/// Carries samples from an audio callback to the thread that decodes them. What does not fit is replaced by silence as
/// soon as there is room, so that the sample clock stays true.
class CaptureBuffer {
 public:
  CaptureBuffer(int channels, std::size_t capacity_samples);

  /// For the callback. `overflowed` means that the driver lost samples before these.
  void put(std::span<const float> interleaved, bool overflowed);

  /// For the reader. Never waits, so the block may be empty. It stays valid until the next call.
  [[nodiscard]] AudioBlock take();
  /// For the reader: how many samples of each channel it could take.
  [[nodiscard]] std::int64_t waiting_samples() const { return static_cast<std::int64_t>(samples_.size() / channels_); }

 private:
  void pay_silence();
  void report(Dropout dropout);

  std::size_t channels_;
  Ring<float> samples_;
  Ring<Dropout> dropouts_;

  // Used only by the callback.
  const std::vector<float> silence_;
  std::int64_t next_sample_ = 0;
  std::size_t silence_owed_ = 0;
  Dropout open_dropout_;

  // Used only by the reader.
  std::vector<float> block_;
};

}  // namespace hartwave
