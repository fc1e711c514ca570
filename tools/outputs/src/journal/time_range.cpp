// Which part of a journal is meant, and the dates in it.
#include <fmt/format.h>

#include "analysis/dates.hpp"
#include "analysis/words.hpp"
#include "io/system_clock.hpp"
#include "journal/format.hpp"
#include "outputs/journal_reader.hpp"

namespace hartwave {
namespace {

using namespace std::chrono_literals;

const Date* date_in(const std::optional<TimeRange::Bound>& bound) {
  return bound ? std::get_if<Date>(&*bound) : nullptr;
}

}  // namespace

void JournalReader::choose_stretch() {
  end_ = database_->one<Time>("SELECT max(end_ns) FROM run").value_or(Time{});
  const TimeRange& stretch = options_.stretch;
  const Date* const first = date_in(stretch.from);
  const Date* const last = date_in(stretch.to);
  const Time from = stretch.from ? time_of(*stretch.from, true, end_) : Time{};
  const Time to = stretch.to ? time_of(*stretch.to, false, end_) : end_;
  if (first != nullptr && last != nullptr ? *last < *first
                                          : stretch.from && stretch.to && to < from && from <= end_ && to >= Time{}) {
    throw Failure("--to is before --from");
  }
  // Excludes the time whose episodes were dropped, since nothing is known about it.
  span_ = {std::max(from, dropped_until("episodes").value_or(Time{})), std::min(to, end_)};
  if (span_.end < span_.start) return notes_.push_back("There is no data for that time range. " + extent_text());

  // Requested time that is not in the journal counts as not monitored.
  const std::optional<Date> start_date = dated(span_.start).utc;
  const std::optional<Date> end_date = dated(span_.end).utc;
  const Duration after = last != nullptr && end_date ? time_between(*end_date, *last) : to - span_.end;
  outside_ =
      std::max(first != nullptr && start_date ? time_between(*first, *start_date) : span_.start - from, Duration{}) +
      std::max(after, Duration{});
  if (outside_ < 1s) outside_ = {};
  outlasts_journal_ = after >= 1s && span_.end == end_;
}

// A computer with no battery for its clock starts with a wrong date, and only a later step shows how long it was off.
Duration JournalReader::time_skipped() {
  constexpr Date kEarliestSetClock = std::chrono::sys_days{std::chrono::year{2000} / 1 / 1};
  Duration skipped{};
  std::optional<Origin> last;
  for (Database::Rows row = database_->query(
           "SELECT time_ns, utc_us FROM minute WHERE time_ns BETWEEN ?1 AND ?2 AND utc_us > ?3 UNION ALL "
           "SELECT start_ns, start_us FROM run WHERE start_ns BETWEEN ?1 AND ?2 AND start_us > ?3 ORDER BY 1",
           minutes_span().start, span_.end, kEarliestSetClock);
       row.next();) {
    const Origin next{row.take<Time>(), 1, row.take<Date>()};
    const Duration step = last ? time_between(last->moved_to(next.time).utc.value(), next.utc.value()) : Duration{};
    if (abs(step) >= kSmallestClockStep)
      skipped = std::clamp(skipped + step, -10 * kLongestClockStep, 10 * kLongestClockStep);
    last = next;
  }
  return skipped >= kSmallestClockStep && skipped < kLongestClockStep ? skipped : Duration{};
}

bool JournalReader::is_within_dates(const Origin& start, const Origin& end) const {
  const Date* const first = date_in(options_.stretch.from);
  const Date* const last = date_in(options_.stretch.to);
  if (!start.utc && !end.utc) return first == nullptr && last == nullptr;
  if (!start.utc || !end.utc) return true;
  return (first == nullptr || std::max(*start.utc, *end.utc) >= *first) && (last == nullptr || *start.utc <= *last);
}

std::string JournalReader::extent_text() {
  if (end_ == Time{}) return "The journal holds nothing yet.";
  const std::optional<Date> end = dated(end_).utc;
  if (end.has_value() != dated({}).utc.has_value())
    return fmt::format("The journal covers {}, and not all of its runs have dates.", length_text(end_ - Time{}));
  const Duration age = end ? time_between(*end, DateFollower::Clocks::now().system) : 0s;
  return fmt::format("The journal goes from {} to {}{}.", time_text({}), time_text(end_),
                     age > 10s ? ", which is " + length_text(age) + " ago" : "");
}

Time JournalReader::time_of(const TimeRange::Bound& bound, bool is_start, Time end) {
  if (const auto* const offset = std::get_if<Duration>(&bound)) return *offset < 0s ? end + *offset : Time{*offset};
  // Dates may go back, if a clock was set or an older recording added. The span then holds all that might be meant.
  const Date date = std::get<Date>(bound);
  std::optional<Time> found;
  std::optional<Origin> last;
  const auto consider = [&](Time next) {
    if (!last || !last->utc) return;
    const Time time = last->time + time_between(*last->utc, date);
    if (is_start && !found && time <= next) found = std::max(time, last->time);
    if (!is_start && time >= last->time) found = std::min(time, next);
  };
  bool has_dates = false;
  for (Database::Rows row = database_->query(
           "SELECT time_ns, utc_us FROM minute UNION ALL SELECT start_ns, start_us FROM run ORDER BY 1");
       row.next();) {
    const Origin next{row.take<Time>(), 1, row.take<std::optional<Date>>()};
    consider(next.time);
    last = next;
    has_dates = has_dates || next.utc;
  }
  consider(end);
  if (last && !has_dates)
    throw DatabaseFailure("it has no dates, so give --from and --to as times from its start, such as 2h");
  return found.value_or(is_start ? end + 1s : Time{-1s});
}

Origin JournalReader::dated(Time time) {
  Database::Rows row = database_->query(
      "SELECT * FROM (SELECT time_ns, utc_us FROM minute WHERE time_ns <= ?1 ORDER BY 1 DESC LIMIT 1) "
      "UNION ALL SELECT start_ns, start_us FROM run WHERE start_ns <= ?1 ORDER BY 1 DESC",
      time);
  return row.next() ? Origin{row.take<Time>(), 1, row.take<std::optional<Date>>()}.moved_to(time) : Origin{time};
}

std::string JournalReader::time_text(Time time) {
  const std::optional<Date> date = dated(time).utc;
  return date ? local_text(*date, local_offset, false) : fmt::format("{:.0f} s", to_seconds(time));
}

TimeSpan JournalReader::minutes_span() {
  if (span_.end < span_.start) return span_;
  return {database_->one<Time>("SELECT max(time_ns) FROM minute WHERE time_ns <= ?", span_.start).value_or(span_.start),
          span_.end};
}

}  // namespace hartwave
