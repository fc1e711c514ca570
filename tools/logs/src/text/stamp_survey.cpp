#include "logs/stamp_survey.hpp"

#include <algorithm>

namespace hartwave {

using namespace std::chrono;

void StampSurvey::add(const std::optional<LogStamp>& stamp, bool is_new) {
  ++frames_;
  if (!first_) first_ = stamp;
  is_whole_ = is_whole_ && stamp && first_ && stamp->kind == first_->kind;
  if (!stamp || !is_new) return;
  ++stamps_;
  for (std::size_t index = 0; index < readings_.size(); ++index) {
    const std::optional<sys_days> day = stamp->written.days.at(index);
    readings_.at(index).is_possible &= day.has_value();
    has_leap_day_ |= day == sys_days{WrittenStamp::kAnyYear / February / 29};
  }
  if (last_) add_step(last_->written, stamp->written);
  last_ = stamp;
}

void StampSurvey::append(const StampSurvey& next) {
  add(next.first_, true);
  last_ = next.last_;
  is_whole_ &= next.kind().has_value();
  changes_day_ |= next.changes_day_;
  has_leap_day_ |= next.has_leap_day_;
  repeats_hour_ |= next.repeats_hour_;
  steps_ += next.steps_;
  tiny_steps_ += next.tiny_steps_;
  for (std::size_t index = 0; index < readings_.size(); ++index) {
    const DayOrderFit& other = next.readings_.at(index);
    DayOrderFit& own = readings_.at(index);
    own = {own.is_possible && other.is_possible, own.has_gap || other.has_gap, own.goes_back || other.goes_back,
           own.span + other.span};
  }
}

void StampSurvey::add_step(const WrittenStamp& from, const WrittenStamp& to) {
  const nanoseconds step = to.time.value_or(0ns) - from.time.value_or(0ns);
  steps_ += step > 0ns ? 1 : 0;
  tiny_steps_ += step > 0ns && step < 10ms ? 1 : 0;
  repeats_hour_ |= from.days == to.days && step < -kSmallestClockStep;
  if (from.days == to.days) return;
  changes_day_ = true;
  for (std::size_t index = 0; index < readings_.size(); ++index) {
    const days change = to.days.at(index).value_or(sys_days{}) - from.days.at(index).value_or(sys_days{});
    DayOrderFit& reading = readings_.at(index);
    reading.has_gap |= abs(change + step) > 12h;
    reading.goes_back |= change < days{-1} && to.has_year;
    reading.span += abs(change);
  }
}

std::optional<LogStamp::Kind> StampSurvey::kind() const {
  if (!first_ || !is_whole_ || 4 * stamps_ <= frames_) return std::nullopt;
  if (first_->written.has_day() && orders({}).empty()) return std::nullopt;
  return counts_days() ? LogStamp::Kind::kDate : first_->kind;
}

std::vector<DayOrder> StampSurvey::orders(std::optional<Date> start) const {
  if (!first_ || !last_) return {};
  const auto reading = [&](DayOrder order) { return readings_.at(static_cast<std::size_t>(order)); };
  std::vector<DayOrder> left;
  std::ranges::copy_if(kDayOrders, std::back_inserter(left),
                       [&](DayOrder order) { return reading(order).is_possible; });
  const auto prefer = [&](auto is_likely) {
    if (std::ranges::any_of(left, is_likely)) std::erase_if(left, std::not_fn(is_likely));
  };
  const auto first_day = [&, &first = first_->written](DayOrder order) { return first.day_in(order).value(); };
  prefer([&, has_year = first_->written.has_year](DayOrder order) {
    const year_month_day day{first_day(order)};
    const year its_year = has_year || !start ? day.year() : year_month_day{floor<days>(*start)}.year();
    return start && abs(sys_days{its_year / day.month() / day.day()} - *start) < days{2};
  });
  prefer([&](DayOrder order) { return !reading(order).goes_back; });
  prefer([&](DayOrder order) { return !reading(order).has_gap; });
  std::ranges::stable_sort(left, {}, [&](DayOrder order) { return reading(order).span; });
  const auto are_alike = [&, &last = last_->written](DayOrder one, DayOrder other) {
    return first_day(one) == first_day(other) && last.day_in(one) == last.day_in(other);
  };
  left.erase(std::unique(left.begin(), left.end(), are_alike), left.end());
  return left;
}

bool StampSurvey::counts_days() const {
  if (!first_ || !last_ || first_->kind != LogStamp::Kind::kSeconds) return false;
  const nanoseconds start = first_->written.time.value_or(0ns);
  constexpr nanoseconds kShortestFrame = 45ms;
  const bool is_too_fast =
      4 * tiny_steps_ > 3 * steps_ || abs(last_->written.time.value_or(0ns) - start) < steps_ * kShortestFrame;
  return may_count_days(duration<double>{start}.count()) && is_too_fast;
}

}  // namespace hartwave
