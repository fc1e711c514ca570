#include "audio/card_duplex.hpp"

#include <algorithm>

namespace hartwave::tools {
namespace {

constexpr std::size_t kBufferS = 10;

}  // namespace

CardDuplex::CardDuplex(const std::string& name, std::optional<int> sample_rate_hz, double latency_s)
    : latency_s_(latency_s),
      stream_({.input = SoundStream::End{choose_sound_card(system_.cards(), name, Direction::kInput)},
               .output = SoundStream::End{choose_sound_card(system_.cards(), name, Direction::kOutput)},
               .sample_rate_hz = sample_rate_hz,
               .latency_s = latency_s}) {
  CaptureBuffer& heard = heard_.emplace(1, kBufferS * stream_.sample_rate_hz());
  Ring<float>& to_play = to_play_.emplace(kBufferS * stream_.sample_rate_hz());
  to_play.push(std::vector<float>(static_cast<std::size_t>(latency_s * stream_.sample_rate_hz())));
  stream_.start([&](std::span<const float> input, std::span<float> output, bool overflowed) {
    heard.put(input, overflowed);
    const std::span<float> lacking = output.subspan(to_play.pop(output));
    std::ranges::fill(lacking, 0.0F);
    late_samples_ += lacking.size();
  });
}

double CardDuplex::round_trip_s() const { return latency_s_ + stream_.output_latency_s(); }

std::span<const float> CardDuplex::read() {
  std::span<const float> samples;
  stream_.wait_until([&] {
    samples = heard_->take().samples;
    return !samples.empty();
  });
  return samples;
}

void CardDuplex::write(std::span<const float> samples) {
  // Lost time is made up by leaving out silence, so that a late burst still goes out whole.
  const auto sound = std::ranges::find_if(samples, [](float sample) { return sample != 0; });
  const std::size_t silent = sound - samples.begin();
  // One zero may be a tone's crossing.
  const std::size_t left_out = silent > 1 ? std::min(silent, late_samples_.load()) : 0;
  late_samples_ -= left_out;
  to_play_->push(samples.subspan(left_out));
}

}  // namespace hartwave::tools
