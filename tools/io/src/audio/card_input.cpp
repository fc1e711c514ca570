#include "io/card_input.hpp"

#include <fmt/format.h>

#include <cmath>
#include <thread>
#include <utility>

#include "hartwave/analysis/failure.hpp"

namespace hartwave {
namespace {

using namespace std::chrono_literals;

/// After this long without samples, the real-time clock is used to decide whether they are lost or only late.
constexpr auto kLongestPause = 400ms;
/// A sound server may take seconds to start a stream.
constexpr auto kLongestStart = 5s;
constexpr auto kCatchingUpTime = 300ms;
constexpr auto kStallReportDelay = 2s;
/// A stream that is still open often comes back by itself.
constexpr auto kStreamRecoveryTime = 5s;
constexpr auto kReopeningInterval = 1s;

}  // namespace

CardInput::CardInput(const CardInputOptions& options, int channels, Callbacks callbacks)
    : callbacks_(std::move(callbacks)), format_{.channels = channels} {
  system_.emplace();
  const SoundCard card = choose_sound_card(system_->cards(), options.name, Direction::kInput);
  finder_.emplace(card, system_->cards());
  open(card, options.sample_rate_hz);
  format_.sample_rate_hz = stream_->sample_rate_hz();
  card_name_ = stream_->card_name();
  if (options.duration_s) last_sample_ = std::llround(*options.duration_s * format_.sample_rate_hz);
  buffer_.emplace(channels, kCardBufferS * format_.sample_rate_hz);
  filler_ = StallFiller{format_};
  start();
}

void CardInput::open(const SoundCard& card, std::optional<int> sample_rate_hz) {
  if (format_.channels > card.input_channels) {
    throw Failure(fmt::format("sound card \"{}\" has no channel {}: it has only {}", card.name, format_.channels,
                              card.input_channels));
  }
  stream_.emplace(SoundStream::Settings{
      .input = SoundStream::End{card, format_.channels}, .sample_rate_hz = sample_rate_hz, .home = home_});
}

void CardInput::start() {
  stream_->start([&buffer = *buffer_](auto input, auto /*output*/, bool overflowed) { buffer.put(input, overflowed); });
}

void CardInput::close() {
  stream_.reset();
  system_.reset();
}

// PortAudio looks for cards only as it starts.
void CardInput::try_to_reopen() {
  try {
    close();
    system_.emplace();
    const SoundCard* const card = finder_->find_in(system_->cards());
    if (card == nullptr) throw Failure("it is not there");
    if (card->input_channels == 0 && !std::exchange(has_reported_busy_, true)) {
      callbacks_.tell(
          fmt::format("sound card \"{}\" is there, but busy with another program. Waiting for it", card->name));
    }
    open(*card, format_.sample_rate_hz);
    start();
  } catch (const Failure&) {
    close();
  }
  next_reopening_ = Clock::now() + (stream_ ? kStreamRecoveryTime : kReopeningInterval);
}

AudioBlock CardInput::read() {
  AudioBlock block = next_block();
  if (block.samples.empty() && has_reported_stall_) {
    throw Failure(fmt::format("sound card \"{}\" was still unavailable at the end", card_name_));
  }
  if (last_sample_) {
    const auto left = static_cast<std::size_t>(*last_sample_ - next_sample_) * format_.channels;
    block.samples = block.samples.first(std::min(block.samples.size(), left));
  }
  block.date = dates_.date_of(time_of_sample(next_sample_, format_.sample_rate_hz));
  next_sample_ += std::ssize(block.samples) / format_.channels;
  return block;
}

AudioBlock CardInput::next_block() {
  if (next_sample_ == last_sample_) return {};
  const Clock::time_point since = Clock::now();
  // Counts polls instead of reading a clock, so that a suspended program does not see a card failure when it resumes.
  for (auto waited = 0ms;; waited += kCardPollInterval) {
    if (AudioBlock silence = filler_.take(next_sample_); !silence.samples.empty()) return silence;
    if (stalled_since_) {
      watch_stall();
    } else if (callbacks_.should_stop()) {
      return {};
    } else if (AudioBlock block = take_samples(); !block.samples.empty()) {
      return block;
    } else if (waited > (has_heard_ ? kLongestPause : kLongestStart) || !stream_->is_running()) {
      stalled_since_ = since;
      next_reopening_ = since + kStreamRecoveryTime;
    }
    std::this_thread::sleep_for(kCardPollInterval);
  }
}

AudioBlock CardInput::take_samples() {
  AudioBlock block = buffer_->take();
  has_heard_ |= !block.samples.empty();
  const std::int64_t latest = next_sample_ + std::ssize(block.samples) / format_.channels + buffer_->waiting_samples();
  if (!block.samples.empty()) dates_.observe(time_of_sample(latest, format_.sample_rate_hz));
  for (Dropout& dropout : block.dropouts) dropout.at_sample += filler_.total();
  return block;
}

std::int64_t CardInput::samples_since_stall() const {
  return std::llround(std::chrono::duration<double>{Clock::now() - *stalled_since_}.count() * format_.sample_rate_hz);
}

void CardInput::watch_stall() {
  if (buffer_->waiting_samples() > 0) return end_stall();
  const bool is_running = stream_ && stream_->is_running();
  if ((!is_running || Clock::now() - *stalled_since_ > kStallReportDelay) &&
      !std::exchange(has_reported_stall_, true)) {
    callbacks_.tell(fmt::format("sound card \"{}\" has stopped: was it unplugged? Waiting for it", card_name_));
  }

  const std::int64_t lost = samples_since_stall();
  const std::int64_t left = last_sample_ ? *last_sample_ - next_sample_ + filler_.counted() : INT64_MAX;
  if (callbacks_.should_stop() || lost >= left) {
    filler_.end(std::min(lost, left));
    stalled_since_.reset();
    return;
  }
  filler_.go_on(lost);
  if (stream_ && !is_running) next_reopening_ = std::min(next_reopening_, Clock::now() + kReopeningInterval);
  if (Clock::now() >= next_reopening_) try_to_reopen();
}

void CardInput::end_stall() {
  // Samples that were only late arrive all at once.
  std::this_thread::sleep_for(kCatchingUpTime);
  const std::int64_t lost = samples_since_stall() - buffer_->waiting_samples();
  const std::chrono::duration<double> lost_time{static_cast<double>(lost) / format_.sample_rate_hz};
  const bool is_loss = has_reported_stall_ ? lost > 0 : lost_time > kLongestPause / 2;
  filler_.end(is_loss ? lost : 0);
  stalled_since_.reset();
  has_reported_busy_ = false;
  if (std::exchange(has_reported_stall_, false) || is_loss) {
    callbacks_.tell(fmt::format("sound card \"{}\" is back, and {:.1f} s of audio were lost", card_name_,
                                std::max(lost_time.count(), 0.0)));
  }
}

}  // namespace hartwave
