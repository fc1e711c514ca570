#include "devices/freshness.hpp"

#include <span>
#include <utility>

namespace hartwave {
namespace {

constexpr std::size_t kIntervalsInMedian = 7;
constexpr int kMinRepeats = 3;

Duration median_of(std::span<const Duration> latest_first) {
  std::array<Duration, kIntervalsInMedian> copy{};
  const std::span some = std::span{copy}.first(std::min(copy.size(), latest_first.size()));
  std::ranges::copy(latest_first.first(some.size()), some.begin());
  const auto middle = some.begin() + (std::ssize(some) - 1) / 2;
  std::ranges::nth_element(some, middle);
  return *middle;
}

/// A master that polls in clumps has one pause between them that keeps coming back, to within a tenth.
Duration longest_repeated(std::span<const Duration> intervals, Duration least) {
  for (const Duration each : intervals) {
    const auto is_alike = [&](Duration other) { return 10 * std::chrono::abs(other - each) <= each; };
    if (each > least && std::ranges::count_if(intervals, is_alike) >= kMinRepeats) least = each;
  }
  return least;
}

}  // namespace

void PollInterval::hear(Time time) {
  // A master that asks several times in each round has the pace of its rounds.
  if (last_ && time - *last_ < Validity::kShortest / Validity::kIntervals) return;
  const std::optional<Time> before = std::exchange(last_, time);
  if (!before) return;
  std::shift_right(intervals_.begin(), intervals_.end(), 1);
  intervals_[0] = time - *before;
  count_ = std::min(count_ + 1, intervals_.size());
  const std::span heard = std::span{intervals_}.first(count_);
  if (count_ >= 2) usual_ = longest_repeated(heard, median_of(heard));
}

void PollInterval::assume(Duration interval) {
  usual_ = intervals_[0] = intervals_[1] = interval;
  count_ = 2;
}

void Freshness::renew(const Validity& reply) {
  if (fastest_ && (fastest_->source == reply.source || reply.time > fastest_->time + fastest_->length))
    fastest_.reset();
  if (reply.is_pace_known && (!fastest_ || reply.length < fastest_->length)) fastest_ = reply;
  Validity capped = reply;
  // A handheld comes and goes, so it sets no pace for the control system.
  if (fastest_ && fastest_->length < reply.length && (fastest_->is_to_primary || !reply.is_to_primary))
    capped = {reply.source, reply.time, fastest_->length, true};

  const bool knows_better = reply.source == holder_.source || (reply.is_pace_known && !holder_.is_pace_known);
  if (!knows_better && capped.time + capped.length <= until_) return;
  holder_ = capped;
  until_ = capped.time + capped.length;
}

void Freshness::save(Time now, Fact& fact) const {
  if (!holds(now)) return;
  fact.left = until_ - now;
  fact.length = length().value_or(Duration{});
}

void Freshness::restore(const Fact& fact) {
  if (fact.left <= Duration{}) return;
  until_ = Time{fact.left};
  holder_ = {-1, {}, fact.length, fact.length > Duration{}};
}

void Rhythm::learn(const Validity& reply, Duration first_interval) {
  if (reply.is_pace_known) pace_.renew(reply);
  first_silence_ = std::max(first_silence_, Validity::kIntervals * first_interval);
}

}  // namespace hartwave
