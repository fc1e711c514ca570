#include "devices/freshness.hpp"

#include <span>

namespace hartwave {

void PollInterval::hear(Time time) {
  // A master that asks several times in each round has the pace of its rounds.
  if (last_ && time - *last_ < Validity::kShortest / Validity::kIntervals) return;
  if (last_) intervals_.at(count_++ % intervals_.size()) = time - *last_;
  last_ = time;
  if (count_ < 2) return;
  auto sorted = intervals_;
  const std::span heard = std::span{sorted}.first(std::min(count_, sorted.size()));
  const auto middle = heard.begin() + (std::ssize(heard) - 1) / 2;
  std::ranges::nth_element(heard, middle);
  usual_ = *middle;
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
  if (fastest_ && fastest_->length < reply.length) capped = {reply.source, reply.time, fastest_->length, true};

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
