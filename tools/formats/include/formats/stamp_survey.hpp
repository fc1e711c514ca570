#pragma once

#include <string>
#include <vector>

#include "formats/bursts.hpp"

namespace hartwave {

/// What a log's stamps show together, and none shows alone.
class StampSurvey {
 public:
  /// For each burst that holds frames. `is_new` if its stamp is not that of the burst before.
  void add(const std::optional<LogStamp>& stamp, bool is_new);
  /// Takes in the log that follows this one.
  void append(const StampSurvey& next);

  /// Nothing unless the frames have stamps of their own, all of one kind. A date in a heading is not each frame's.
  [[nodiscard]] std::optional<LogStamp::Kind> kind() const;
  /// Those in which all its days can be read, the likeliest first. `start` is the user's date for its beginning.
  [[nodiscard]] std::vector<DayOrder> orders(std::optional<Date> start) const;
  /// Whether its frames are on more than one day.
  [[nodiscard]] bool changes_day() const { return changes_day_; }
  /// Whether its numbers are a spreadsheet's days, since as seconds no loop would be so fast.
  [[nodiscard]] bool counts_days() const;
  [[nodiscard]] bool has_leap_day() const { return has_leap_day_; }
  /// Whether an hour comes twice, as when summer time ends.
  [[nodiscard]] bool repeats_hour() const { return repeats_hour_; }

 private:
  struct Reading {
    bool is_possible = true;
    bool has_gap = false;  ///< Its day changes other than at a midnight that the log runs through.
    bool goes_back = false;
    std::chrono::days span{};
  };

  void add_step(const WrittenStamp& from, const WrittenStamp& to);

  std::optional<LogStamp> first_;
  std::optional<LogStamp> last_;
  std::array<Reading, kDayOrders.size()> readings_;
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
