#include "text/log_clock.hpp"

namespace hartwave {

using namespace std::chrono;

void LogClock::begin_log(const StampSurvey& survey) {
  survey_ = survey;
  kind_ = survey.kind();
  orders_ = survey.orders(start_);
}

LogClock::Reading LogClock::read(const LogStamp& stamp) {
  const bool counts_seconds = kind_ == LogStamp::Kind::kSeconds;
  const bool is_dated = start_ || (kind_ == LogStamp::Kind::kDate && orders_.size() <= 1);
  Date date = shown_by(stamp);
  last_shown_ = date;
  if (stamp.written.offset || (is_dated && !counts_seconds))
    date = stamp.written.offset ? date - *stamp.written.offset : in_utc(date);
  last_ = date;
  if (!timeline_) timeline_.emplace(counts_seconds ? start_.value_or(Date{}) : date);
  return {timeline_->advance(date), is_dated ? std::optional{date} : std::nullopt};
}

Date LogClock::shown_by(const LogStamp& stamp) {
  const nanoseconds time = stamp.written.time.value_or(0ns);
  if (survey_.counts_days())
    return kSpreadsheetDayZero + round<milliseconds>(duration<double, days::period>{duration<double>{time}.count()});
  return (stamp.kind == LogStamp::Kind::kSeconds ? start_.value_or(Date{}) : day_of(stamp)) +
         round<Date::duration>(time);
}

sys_days LogClock::day_of(const LogStamp& stamp) {
  const year usual_year = WrittenStamp::kAnyYear + years{survey_.has_leap_day() ? 0 : 1};
  const sys_days first_day =
      start_ ? floor<days>(*start_ + (zone_ ? zone_(*start_) : 0s)) : sys_days{usual_year / January / 1};
  const sys_days last_day = floor<days>(last_shown_.value_or(first_day));
  if (stamp.kind == LogStamp::Kind::kTimeOfDay) {
    // A time that goes back by more than half a day has passed midnight.
    const bool is_next_day = last_shown_ && last_day + stamp.written.time.value_or(0ns) < *last_shown_ - 12h;
    return last_day + days{is_next_day ? 1 : 0};
  }
  sys_days day = stamp.written.day_in(orders_.at(0)).value();
  if (stamp.kind == LogStamp::Kind::kDayOfYear) {
    const year_month_day parts{day};
    const year last_year = year_month_day{last_day - shift_.value_or(days{})}.year();
    day = last_year / parts.month() / parts.day();
    if (last_shown_ && day + shift_.value_or(days{}) < last_day - days{183})
      day = (last_year + years{1}) / parts.month() / parts.day();
  }
  if (!shift_) shift_ = start_ && orders_.size() > 1 ? first_day - day : days{};
  return day + *shift_;
}

// When summer time ends, an hour is shown twice. The log's order tells which is meant.
Date LogClock::in_utc(Date shown) const {
  if (!zone_) return shown;
  const Date earlier = shown - zone_(shown - 24h);
  const Date later = shown - zone_(shown + 24h);
  if (earlier == later) return earlier;
  if (earlier + zone_(earlier) != shown || later + zone_(later) != shown) return Stamp{shown}.in(zone_);
  const bool is_second_time = last_ ? earlier < *last_ - kSmallestClockStep : !survey_.repeats_hour();
  return is_second_time ? later : earlier;
}

}  // namespace hartwave
