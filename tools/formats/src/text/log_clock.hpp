#pragma once

#include "analysis/timeline.hpp"
#include "formats/stamp_survey.hpp"

namespace hartwave {

/// Turns the stamps of one log after another into times that never run backwards, and dates where they can be known.
class LogClock {
 public:
  struct Reading {
    Timeline::Moment moment;
    std::optional<Date> date;
  };

  /// `start` is the user's date for the beginning, and `zone` that of stamps which name none.
  LogClock(std::optional<Date> start, Zone zone) : start_(start), zone_(std::move(zone)) {}

  void begin_log(const StampSurvey& survey);
  [[nodiscard]] Reading read(const LogStamp& stamp);

 private:
  /// What the clock on the wall showed.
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
  std::optional<std::chrono::days> shift_;  ///< From a day in doubt to the user's.
};

}  // namespace hartwave
