#include "io/capture_buffer.hpp"

#include <utility>

namespace hartwave {
namespace {

constexpr std::size_t kBlockSamples = 4096;
constexpr std::size_t kMaxUnreadDropouts = 256;

}  // namespace

// Every size is a multiple of the number of channels, so that no push or pop separates the channels of one instant.
CaptureBuffer::CaptureBuffer(int channels, std::size_t capacity_samples)
    : channels_(channels),
      samples_(capacity_samples * channels_),
      dropouts_(kMaxUnreadDropouts),
      silence_(kBlockSamples * channels_),
      block_(kBlockSamples * channels_) {}

void CaptureBuffer::put(std::span<const float> interleaved, bool overflowed) {
  const auto length = static_cast<std::int64_t>(interleaved.size() / channels_);
  pay_silence();
  if (silence_owed_ > 0 || samples_.room() < interleaved.size()) {
    if (open_dropout_.lost_samples == 0) open_dropout_.at_sample = next_sample_;
    open_dropout_.lost_samples += length;
    silence_owed_ += interleaved.size();
  } else {
    if (open_dropout_.lost_samples > 0) report(std::exchange(open_dropout_, {}));
    if (overflowed) report({.at_sample = next_sample_});
    samples_.push(interleaved);
  }
  next_sample_ += length;
}

void CaptureBuffer::pay_silence() {
  while (silence_owed_ > 0 && samples_.room() > 0) {
    silence_owed_ -= samples_.push(std::span{silence_}.first(std::min(silence_owed_, silence_.size())));
  }
}

void CaptureBuffer::report(Dropout dropout) { dropouts_.push({&dropout, 1}); }

AudioBlock CaptureBuffer::take() {
  AudioBlock block{.samples = std::span{block_}.first(samples_.pop(block_))};
  if (block.samples.empty()) return block;
  block.dropouts.resize(dropouts_.size());
  dropouts_.pop(block.dropouts);
  return block;
}

}  // namespace hartwave
