#pragma once

#include <atomic>

#include "audio/capture_buffer.hpp"
#include "audio/sound_system.hpp"

namespace hartwave::tools {

/// One channel of a sound card's input and output, in step: the caller writes a sample for each that it reads.
class CardDuplex {
 public:
  /// Takes a name as choose_sound_card does. The caller may fall `latency_s` behind, and so may the card's driver.
  /// Throws Failure.
  CardDuplex(const std::string& name, std::optional<int> sample_rate_hz, double latency_s);

  [[nodiscard]] int sample_rate_hz() const { return stream_.sample_rate_hz(); }
  /// From writing a sample to reading its echo, by the driver's word.
  [[nodiscard]] double round_trip_s() const;

  /// Waits for the next samples, which stay valid until the next call. Throws Failure.
  [[nodiscard]] std::span<const float> read();
  void write(std::span<const float> samples);

 private:
  SoundSystem system_;
  // These two are sized by the stream's rate, yet must outlive the stream.
  std::optional<CaptureBuffer> heard_;
  std::optional<Ring<float>> to_play_;
  std::atomic<std::size_t> late_samples_ = 0;  ///< How much silence was played for want of the caller's samples.
  double latency_s_;
  SoundStream stream_;
};

}  // namespace hartwave::tools
