#include "io/card_output.hpp"

namespace hartwave {
namespace {

constexpr std::size_t kQueueS = 2;
/// Nobody waits for a turn here, so the card can hold much. A busy computer may stop a program for longer than the
/// usual 0.1 s, and the gap would damage a character.
constexpr double kOutputLatencyS = 0.5;
/// Sound servers drop the last samples of a stream that closes, beyond the latency that they report.
constexpr double kRunOutS = 0.2;

}  // namespace

CardOutput::CardOutput(const std::string& name, int sample_rate_hz)
    : queue_(kQueueS * sample_rate_hz),
      stream_({.output = SoundStream::End{choose_sound_card(system_.cards(), name, Direction::kOutput)},
               .sample_rate_hz = sample_rate_hz,
               .latency_s = kOutputLatencyS}) {
  stream_.start([this](auto /*input*/, std::span<float> output, bool /*overflowed*/) {
    std::ranges::fill(output.subspan(queue_.pop(output)), 0.0F);
  });
}

void CardOutput::write(std::span<const float> samples) {
  while (!samples.empty()) {
    stream_.wait_until([&] { return queue_.room() > 0; });
    samples = samples.subspan(queue_.push(samples));
  }
}

void CardOutput::finish() {
  const double run_out_s = stream_.output_latency_s() + kRunOutS;
  write(std::vector<float>(static_cast<std::size_t>(run_out_s * stream_.sample_rate_hz())));
  stream_.wait_until([&] { return queue_.size() == 0; });
  stream_.stop();
}

}  // namespace hartwave
