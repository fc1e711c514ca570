#pragma once

#include "io/capture_buffer.hpp"
#include "io/sound_system.hpp"

namespace hartwave {

/// One channel of a sound card's input and output, in step: the caller writes a sample for each that it reads.
/// They are separate streams, because in a combined stream every output stall would delay the input permanently.
class CardDuplex {
 public:
  /// Takes names as choose_sound_cards does. The caller may fall `latency_s` behind, and so may the card's driver.
  /// Throws Failure.
  CardDuplex(const std::string& names, std::optional<int> sample_rate_hz, double latency_s);

  [[nodiscard]] int sample_rate_hz() const { return input_.sample_rate_hz(); }
  /// The time from writing a sample to reading its echo, as the driver reports it.
  [[nodiscard]] double round_trip_s() const;

  /// Waits for the next samples, which stay valid until the next call. Throws Failure.
  [[nodiscard]] std::span<const float> read();
  void write(std::span<const float> samples);

 private:
  SoundSystem system_;
  std::pair<SoundCard, SoundCard> cards_;  ///< The input and the output.
  // These two are sized by the streams' rate, yet must outlive the streams.
  std::optional<CaptureBuffer> heard_;
  std::optional<Ring<float>> to_play_;
  SoundStream input_;
  SoundStream output_;
  std::size_t lead_samples_;  ///< How many should wait to be played.
};

}  // namespace hartwave
