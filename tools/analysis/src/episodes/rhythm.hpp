#pragma once

#include <algorithm>
#include <optional>

#include "hartwave/dsp/time.hpp"

namespace hartwave {

/// Learns how long the pauses of a loop or a device usually are, to know when it has fallen silent.
class Rhythm {
 public:
  /// No pause under `shortest_silence` is a silence.
  Rhythm(Duration shortest_silence, Time start) : shortest_silence_(shortest_silence), last_(start) {}

  void hear(Time time) {
    const Duration pause = time - last_;
    if (!is_overdue(time)) {
      if (first_) longest_pause_ = std::max(pause, longest_pause_ - pause / kMemoryInPauses);
    } else if (first_) {
      // A short round of polls between long pauses is this loop's pace.
      if (last_ - round_start_ < kLearningTime) longest_pause_ = pause;
      round_start_ = time;
    }
    if (!first_) first_ = round_start_ = time;
    last_ = std::max(last_, time);
  }

  /// Nothing could be heard until this time, so a pause counts only from there.
  void excuse_until(Time time) { last_ = std::max(last_, time); }

  [[nodiscard]] Time last() const { return last_; }
  [[nodiscard]] bool is_overdue(Time now) const {
    const bool is_learnt = first_ && last_ - *first_ >= kLearningTime;
    return now - last_ > std::max(is_learnt ? shortest_silence_ : kFirstSilence, kMargin * longest_pause_);
  }

 private:
  static constexpr Duration kLearningTime = std::chrono::seconds{15};
  /// Lets a master that polls once a minute show its pace.
  static constexpr Duration kFirstSilence = std::chrono::seconds{90};
  static constexpr int kMargin = 3;
  static constexpr int kMemoryInPauses = 32;

  Duration shortest_silence_;
  Time last_;
  std::optional<Time> first_;
  Time round_start_;
  Duration longest_pause_{};
};

}  // namespace hartwave
