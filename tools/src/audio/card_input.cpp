#include "audio/card_input.hpp"

#include <fmt/core.h>

#include <cmath>

#include "system/console.hpp"
#include "system/failure.hpp"
#include "system/platform.hpp"

namespace hartwave::tools {
namespace {

/// How long decoding or the recording's disk may stall before samples are lost.
constexpr std::size_t kBufferS = 10;

SoundStream::End input_end(const SoundSystem& system, const std::string& name, int channels) {
  const SoundCard card = choose_sound_card(system.cards(), name, Direction::kInput);
  if (channels > card.input_channels) {
    throw Failure(
        fmt::format("sound card \"{}\" has no channel {}: it has only {}", card.name, channels, card.input_channels));
  }
  return {card, channels};
}

}  // namespace

CardInput::CardInput(const CardInputOptions& options, int channels)
    : channels_(channels),
      stream_({.input = input_end(system_, options.name, channels), .sample_rate_hz = options.sample_rate_hz}) {
  if (options.duration_s) samples_left_ = std::llround(*options.duration_s * stream_.sample_rate_hz()) * channels;
  CaptureBuffer& buffer = buffer_.emplace(channels, kBufferS * stream_.sample_rate_hz());
  catch_stop_requests();
  stream_.start([&buffer](auto input, auto /*output*/, bool overflowed) { buffer.put(input, overflowed); });
}

AudioBlock CardInput::read() {
  AudioBlock block;
  if (samples_left_ == 0U || stop_requested()) return block;
  stream_.wait_until([&] {
    block = buffer_->take();
    return !block.samples.empty() || stop_requested();
  });
  if (samples_left_) {
    block.samples = block.samples.first(std::min<std::uint64_t>(block.samples.size(), *samples_left_));
    *samples_left_ -= block.samples.size();
  }
  return block;
}

void CardInput::announce() const {
  tell_user(fmt::format("listening to \"{}\" at {} Hz; Ctrl-C stops", stream_.card_name(), stream_.sample_rate_hz()));
}

}  // namespace hartwave::tools
