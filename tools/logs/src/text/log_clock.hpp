#pragma once

#include "analysis/timeline.hpp"
#include "logs/stamp_survey.hpp"

namespace hartwave {

/// Turns the stamps of one log after another into times that never run backwards, and dates where they can be known.
class LogClock {
 public:
  struct Reading {
    Timeline::Moment moment;
    std::optional<Date> date;
  };

  /// `start` is the start date given by the user. `zone` applies to stamps with no time zone.
  LogClock(std::optional<Date> start, Zone zone) : start_(start), zone_(std::move(zone)) {}

  void begin_log(const StampSurvey& survey);
  [[nodiscard]] Reading read(const LogStamp& stamp);

 private:
  /// The local date and time that the stamp shows.
  [[nodiscard]] Date shown_by(const LogStamp& stamp);
  [[nodiscard]] std::chrono::sys_days day_of(const LogStamp& stamp);
  [[nodiscard]] Date in_utc(Date shown) const;

  std::optional<Date> start_;
  Zone zone_;
  StampSurvey survey_;
  std::optional<LogStamp::Kind> kind_;
  std::vector<DayOrder> orders_;
  std::optional<Timeline> timeline_;
  std::optional<Date> last_shown_;
  std::optional<Date> last_;
  std::optional<std::chrono::days> shift_;  ///< From the log's ambiguous date to the user's date.
};

}  // namespace hartwave
