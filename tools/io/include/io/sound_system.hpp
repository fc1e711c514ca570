#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "hartwave/analysis/audio.hpp"
#include "io/sound_card.hpp"

// The only wrapper of PortAudio.
namespace hartwave {

/// How long decoding or the recording's disk may stall before samples are lost.
constexpr std::size_t kCardBufferS = 10;
/// The callback cannot signal a condition variable, since that takes a lock. So waiting is done by polling.
constexpr std::chrono::milliseconds kCardPollInterval{5};

/// Platform settings that turn off the system's audio processing for a stream, or null.
[[nodiscard]] void* plain_stream_settings();

/// Keeps PortAudio open. It must outlive its streams.
class SoundSystem {
 public:
  SoundSystem();
  SoundSystem(const SoundSystem&) = delete;
  SoundSystem& operator=(const SoundSystem&) = delete;
  ~SoundSystem();

  [[nodiscard]] const std::vector<SoundCard>& cards() const { return cards_; }

 private:
  std::vector<SoundCard> cards_;
};

/// A running input, output, or both on one clock. A failed card never blocks it for more than a few seconds.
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
    double latency_s = 0.1;             ///< Each way: a margin against a busy computer.
    /// The sound server's name for the card that the stream must stay on. It is filled in if it is empty.
    std::shared_ptr<std::string> home = std::make_shared<std::string>();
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
  /// False once the driver has stopped the stream. A stalled stream still counts as running.
  [[nodiscard]] bool is_running() const;
  /// Sleeps until the callback has made `ready` true. Throws Failure if the card stops calling back.
  void wait_until(const std::function<bool()>& ready) const;
  /// Plays out what the callback has given, and calls it no more.
  void stop();

 private:
  struct Relay;

  /// Calls a PortAudio function on the stream and returns its result, or nothing on a time-out.
  [[nodiscard]] std::optional<int> call_or_abandon(int (*function)(void*), std::chrono::seconds time_out);
  [[noreturn]] void fail_as_unplugged() const;
  void check(int error, const char* action) const;

  std::string card_name_;
  std::shared_ptr<Relay> relay_;
  std::shared_ptr<std::string> home_;
  std::optional<Direction> anchored_;  ///< Nothing if no sound server can move it.
  std::shared_ptr<void> anchor_;
  int sample_rate_hz_ = 0;
  void* stream_ = nullptr;
  bool is_abandoned_ = false;
};

}  // namespace hartwave
