#include "audio/card_duplex.hpp"

#include <algorithm>

namespace hartwave {
namespace {

/// The output's lead normally varies by this much, because the two streams' callbacks run independently.
constexpr double kUsualSwingS = 0.015;

}  // namespace

CardDuplex::CardDuplex(const std::string& names, std::optional<int> sample_rate_hz, double latency_s)
    : cards_(choose_sound_cards(system_.cards(), names)),
      input_({.input = SoundStream::End{cards_.first}, .sample_rate_hz = sample_rate_hz, .latency_s = latency_s}),
      output_({.output = SoundStream::End{cards_.second},
               .sample_rate_hz = input_.sample_rate_hz(),
               .latency_s = latency_s}),
      lead_samples_(static_cast<std::size_t>(latency_s * input_.sample_rate_hz())) {
  CaptureBuffer& heard = heard_.emplace(1, kCardBufferS * input_.sample_rate_hz());
  Ring<float>& to_play = to_play_.emplace(kCardBufferS * input_.sample_rate_hz());
  output_.start([&to_play](auto /*input*/, std::span<float> output, bool /*overflowed*/) {
    std::ranges::fill(output.subspan(to_play.pop(output)), 0.0F);
  });
  input_.start([&heard](auto input, auto /*output*/, bool overflowed) { heard.put(input, overflowed); });
}

double CardDuplex::round_trip_s() const {
  return static_cast<double>(lead_samples_) / sample_rate_hz() + output_.output_latency_s();
}

std::span<const float> CardDuplex::read() {
  output_.wait_until([&] { return to_play_->room() > to_play_->size(); });
  std::span<const float> samples;
  input_.wait_until([&] {
    samples = heard_->take().samples;
    return !samples.empty();
  });
  return samples;
}

void CardDuplex::write(std::span<const float> samples) {
  // A stall on either side changes the lead. It is corrected only during silence, so that bursts are not damaged.
  const std::size_t waiting = to_play_->size();
  const std::size_t lead = waiting + samples.size();
  const auto swing = static_cast<std::size_t>(kUsualSwingS * sample_rate_hz());
  const bool has_shifted = lead > lead_samples_ + swing || lead + std::min(swing, lead_samples_ / 2) < lead_samples_;
  if (has_shifted && std::ranges::all_of(samples, [](float sample) { return sample == 0; })) {
    to_play_->push(std::vector<float>(lead_samples_ - std::min(lead_samples_, waiting)));
  } else {
    to_play_->push(samples);
  }
}

}  // namespace hartwave
