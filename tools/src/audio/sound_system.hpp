#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "audio/audio.hpp"
#include "audio/sound_card.hpp"
#include "system/platform.hpp"

// The only wrapper of PortAudio.
namespace hartwave::tools {

/// Keeps PortAudio open. It must outlive its streams.
class SoundSystem {
 public:
  SoundSystem();
  SoundSystem(const SoundSystem&) = delete;
  SoundSystem& operator=(const SoundSystem&) = delete;
  ~SoundSystem();

  [[nodiscard]] const std::vector<SoundCard>& cards() const { return cards_; }

 private:
  MutedStandardError muted_;  ///< ALSA and JACK chatter while they probe, and from the audio thread too.
  std::vector<SoundCard> cards_;
};

/// A running input, output, or both on one clock.
class SoundStream {
 public:
  struct End {
    SoundCard card;
    int channels = 1;
  };
  struct Settings {
    std::optional<End> input;
    std::optional<End> output;
    std::optional<int> sample_rate_hz;  ///< By default kUsualSampleRateHz if the card has it, or else the card's own.
  };
  /// Runs on the audio thread, so it must not allocate, lock or print. An end that is not open has no samples.
  using Callback = std::function<void(std::span<const float> input, std::span<float> output, bool input_overflowed)>;

  /// Opens the stream without starting it. Throws Failure.
  explicit SoundStream(const Settings& settings);
  SoundStream(const SoundStream&) = delete;
  SoundStream& operator=(const SoundStream&) = delete;
  ~SoundStream();

  [[nodiscard]] int sample_rate_hz() const { return sample_rate_hz_; }
  [[nodiscard]] const std::string& card_name() const { return card_name_; }
  [[nodiscard]] double output_latency_s() const;

  void start(Callback callback);
  /// Sleeps until the callback has made `ready` true. Throws Failure if the card stops calling back.
  void wait_until(const std::function<bool()>& ready) const;
  /// Plays out what the callback has given, and calls it no more.
  void stop();

 private:
  void check(int error, const char* action) const;

  std::string card_name_;
  std::size_t input_channels_;
  std::size_t output_channels_;
  int sample_rate_hz_ = 0;
  Callback callback_;
  void* stream_ = nullptr;
};

}  // namespace hartwave::tools
