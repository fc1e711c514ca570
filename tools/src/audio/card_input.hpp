#pragma once

#include <chrono>

#include "audio/capture_buffer.hpp"
#include "audio/sound_system.hpp"
#include "audio/stall.hpp"

namespace hartwave::tools {

struct CardInputOptions {
  std::string name;  ///< As choose_sound_card takes it.
  std::optional<int> sample_rate_hz;
  std::optional<double> duration_s;
};

/// A sound card's input, which ends after its duration or at Ctrl-C. It opens no output.
/// If the card stalls or goes, it tells the user, waits for it, and puts silence in place of what was missed.
class CardInput : public AudioSource {
 public:
  /// Starts capturing the card's first `channels` channels. Throws Failure.
  CardInput(const CardInputOptions& options, int channels);

  [[nodiscard]] AudioFormat format() const override { return format_; }
  [[nodiscard]] bool is_live() const override { return true; }
  /// Throws Failure in place of the end, if the card is missing then.
  [[nodiscard]] AudioBlock read() override;

  /// Tells the user that the card is being listened to, and how to stop.
  void announce() const;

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

  AudioFormat format_;
  std::string card_name_;
  std::optional<CardFinder> finder_;
  std::optional<SoundSystem> system_;
  std::optional<CaptureBuffer> buffer_;  ///< Sized by the stream's rate, yet it must outlive the stream.
  std::optional<SoundStream> stream_;

  std::int64_t next_sample_ = 0;
  std::optional<std::int64_t> last_sample_;  ///< Where the duration ends.
  bool has_heard_ = false;

  StallFiller filler_;
  std::optional<Clock::time_point> stalled_since_;
  Clock::time_point next_reopening_;
  bool has_told_of_stall_ = false;
  bool has_told_of_rival_ = false;
};

}  // namespace hartwave::tools
