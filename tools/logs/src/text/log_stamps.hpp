#pragma once

#include <string_view>

#include "logs/bursts.hpp"

namespace hartwave {

/// Walks through a log, and finds the stamps in its lines.
class StampFinder {
 public:
  /// The text must outlive it.
  explicit StampFinder(std::string_view text) : rest_(text) {}

  /// The last stamp at or before `line`. Lines must be requested in increasing order.
  const std::optional<LogStamp>& stamp_for(std::size_t line);
  /// The line of the stamp that stamp_for() last returned.
  [[nodiscard]] std::size_t line() const { return stamp_line_; }
  /// The first line where the text before an undated time changes, if it changes as rarely as a date would. Otherwise
  /// 0.
  [[nodiscard]] std::size_t line_of_unread_day() const { return 10 * changes_ < times_ ? first_change_ : 0; }

 private:
  void note_words_before_time(std::string_view words);

  std::string_view rest_;
  std::size_t lines_read_ = 0;
  std::optional<LogStamp> stamp_;
  std::size_t stamp_line_ = 0;

  std::string_view words_before_time_;
  std::size_t times_ = 0;
  std::size_t changes_ = 0;
  std::size_t first_change_ = 0;
};

}  // namespace hartwave
