#pragma once

#include "audio/capture_buffer.hpp"
#include "audio/sound_system.hpp"

namespace hartwave::tools {

struct CardInputOptions {
  std::string name;  ///< As choose_sound_card takes it.
  std::optional<int> sample_rate_hz;
  std::optional<double> duration_s;
};

/// A sound card's input, which ends after its duration or at Ctrl-C. It opens no output.
class CardInput : public AudioSource {
 public:
  /// Starts capturing the card's first `channels` channels. Throws Failure.
  CardInput(const CardInputOptions& options, int channels);

  [[nodiscard]] AudioFormat format() const override { return {stream_.sample_rate_hz(), channels_}; }
  [[nodiscard]] bool is_live() const override { return true; }
  [[nodiscard]] AudioBlock read() override;

  /// Tells the user that the card is being listened to, and how to stop.
  void announce() const;

 private:
  int channels_;
  SoundSystem system_;
  std::optional<CaptureBuffer> buffer_;  ///< Sized by the stream's rate, yet it must outlive the stream.
  SoundStream stream_;
  std::optional<std::uint64_t> samples_left_;  ///< Of all channels together.
};

}  // namespace hartwave::tools
