#pragma once

#include <vector>

#include "logs/bursts.hpp"

namespace hartwave {

/// What can be learned only from all of a log's time stamps together.
class StampSurvey {
 public:
  /// For each burst that holds frames. `is_new` if its stamp is not that of the burst before.
  void add(const std::optional<LogStamp>& stamp, bool is_new);
  /// Takes in the log that follows this one.
  void append(const StampSurvey& next);

  /// Nothing unless the frames have stamps of their own, all of one kind. A date in a heading is not each frame's.
  [[nodiscard]] std::optional<LogStamp::Kind> kind() const;
  /// The day orders that fit all the log's dates, most likely first. `start` is the start date given by the user.
  [[nodiscard]] std::vector<DayOrder> orders(std::optional<Date> start) const;
  /// Whether its frames are on more than one day.
  [[nodiscard]] bool changes_day() const { return changes_day_; }
  /// Whether the stamps count days, as in a spreadsheet. As seconds, they would be too fast for any loop.
  [[nodiscard]] bool counts_days() const;
  [[nodiscard]] bool has_leap_day() const { return has_leap_day_; }
  /// Whether an hour comes twice, as when summer time ends.
  [[nodiscard]] bool repeats_hour() const { return repeats_hour_; }

 private:
  struct DayOrderFit {
    bool is_possible = true;
    bool has_gap = false;  ///< The date changes other than by the log running past midnight.
    bool goes_back = false;
    std::chrono::days span{};
  };

  void add_step(const WrittenStamp& from, const WrittenStamp& to);

  std::optional<LogStamp> first_;
  std::optional<LogStamp> last_;
  std::array<DayOrderFit, kDayOrders.size()> readings_;
  std::int64_t frames_ = 0;
  std::int64_t stamps_ = 0;
  std::int64_t steps_ = 0;
  std::int64_t tiny_steps_ = 0;
  bool is_whole_ = true;
  bool changes_day_ = false;
  bool has_leap_day_ = false;
  bool repeats_hour_ = false;
};

}  // namespace hartwave
