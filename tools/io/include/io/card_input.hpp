#pragma once

#include <chrono>

#include "hartwave/analysis/callbacks.hpp"
#include "io/capture_buffer.hpp"
#include "io/sound_system.hpp"
#include "io/stall.hpp"
#include "io/system_clock.hpp"

namespace hartwave {

struct CardInputOptions {
  std::string name;  ///< As choose_sound_card takes it.
  std::optional<int> sample_rate_hz;
  std::optional<double> duration_s;
};

/// A sound card's input, which ends after its duration or when asked to stop. It opens no output.
/// If the card stalls or is unplugged, this tells the user, waits for the card, and fills the gap with silence.
class CardInput : public AudioSource {
 public:
  /// Starts capturing the card's first `channels` channels. Throws Failure.
  CardInput(const CardInputOptions& options, int channels, Callbacks callbacks);

  [[nodiscard]] AudioFormat format() const override { return format_; }
  [[nodiscard]] bool is_live() const override { return true; }
  /// If the card is missing when the input ends, throws Failure instead of returning the end.
  [[nodiscard]] AudioBlock read() override;

  [[nodiscard]] const std::string& card_name() const { return card_name_; }

 private:
  using Clock = std::chrono::steady_clock;

  void open(const SoundCard& card, std::optional<int> sample_rate_hz);
  void start();
  void try_to_reopen();
  void close();

  [[nodiscard]] AudioBlock next_block();
  [[nodiscard]] AudioBlock take_samples();
  void watch_stall();
  void end_stall();
  [[nodiscard]] std::int64_t samples_since_stall() const;

  Callbacks callbacks_;
  AudioFormat format_;
  std::string card_name_;
  std::optional<CardFinder> finder_;
  std::shared_ptr<std::string> home_ = std::make_shared<std::string>();
  std::optional<SoundSystem> system_;
  std::optional<CaptureBuffer> buffer_;  ///< Sized by the stream's rate, yet it must outlive the stream.
  std::optional<SoundStream> stream_;

  std::int64_t next_sample_ = 0;
  std::optional<std::int64_t> last_sample_;  ///< Where the duration ends.
  bool has_heard_ = false;
  DateFollower dates_;

  StallFiller filler_;
  std::optional<Clock::time_point> stalled_since_;
  Clock::time_point next_reopening_;
  bool has_reported_stall_ = false;
  bool has_reported_busy_ = false;
};

}  // namespace hartwave
