#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "analysis/memory.hpp"

// How long an answer can be believed.
namespace hartwave {

/// Learns how often one master reads one command of a device.
class PollInterval {
 public:
  void hear(Time time);
  /// Takes an interval from an earlier run.
  void assume(Duration interval);
  /// The median, so that an outage teaches nothing, or a longer pause that comes again and again. Nothing until two
  /// intervals were heard.
  [[nodiscard]] std::optional<Duration> usual() const { return usual_; }
  /// The only interval so far, or zero.
  [[nodiscard]] Duration first() const { return count_ == 1 ? intervals_[0] : Duration{}; }

 private:
  std::optional<Time> last_;
  std::array<Duration, 16> intervals_{};  ///< The latest comes first.
  std::size_t count_ = 0;
  std::optional<Duration> usual_;
};

/// For how long one reply counts.
struct Validity {
  /// A retry, or a round that another device holds up, must not make an answer run out.
  static constexpr Duration kShortest = std::chrono::seconds{10};
  /// A little more than 30 s, at which many masters poll.
  static constexpr Duration kUntilPaceIsKnown = std::chrono::seconds{32};
  /// For a rare question to a device that is asked other things more often.
  static constexpr Duration kLongestAmongOthers = std::chrono::minutes{10};
  static constexpr int kIntervals = 3;

  std::int64_t source = 0;  ///< The same for all replies to one master's polls with one command.
  Time time;
  Duration length{};
  bool is_pace_known = false;
  bool is_to_primary = true;
};

/// A "yes" that runs out. Several kinds of reply may renew it, and the most frequent one sets the pace. So a handheld
/// that asks once an hour cannot keep it alive for three hours after the usual master has stopped.
class Freshness {
 public:
  void renew(const Validity& reply);
  void revoke(Time time) { until_ = std::min(until_, time); }

  [[nodiscard]] bool holds(Time now) const { return now < until_; }
  /// Time::min() if it never held.
  [[nodiscard]] Time until() const { return until_; }
  /// Of the reply that it rests on. Nothing while that one's pace is not known.
  [[nodiscard]] std::optional<Duration> length() const {
    return holder_.is_pace_known ? std::optional{holder_.length} : std::nullopt;
  }

  void save(Time now, Fact& fact) const;
  /// It is as if the fact were saved at time 0.
  void restore(const Fact& fact);

 private:
  Time until_ = Time::min();
  Validity holder_;
  std::optional<Validity> fastest_;
};

/// Knows when a loop or a device has fallen silent.
class Rhythm {
 public:
  /// Lets a master that polls once a minute show its pace.
  static constexpr Duration kFirstSilence = std::chrono::seconds{90};

  /// No pause under `shortest_silence` is a silence.
  Rhythm(Duration shortest_silence, Time start) : shortest_silence_(shortest_silence), last_(start) {}

  /// Something was heard at this time, or nothing could be heard until then.
  void hear(Time time) { last_ = std::max(last_, time); }
  void learn(const Validity& reply, Duration first_interval);

  [[nodiscard]] Time last() const { return last_; }
  [[nodiscard]] Time overdue_at() const {
    return last_ + std::max(shortest_silence_, pace_.length().value_or(first_silence_));
  }

 private:
  Duration shortest_silence_;
  Time last_;
  Duration first_silence_ = kFirstSilence;
  Freshness pace_;
};

}  // namespace hartwave
