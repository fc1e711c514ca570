#pragma once

#include <string_view>

#include "formats/bursts.hpp"

namespace hartwave {

/// Walks through a log, and finds the stamps in its lines.
class StampFinder {
 public:
  /// The text must outlive it.
  explicit StampFinder(std::string_view text) : rest_(text) {}

  /// The last at or before this line, which must not be before the one that was last asked for.
  const std::optional<LogStamp>& stamp_for(std::size_t line);
  /// Of that stamp.
  [[nodiscard]] std::size_t line() const { return stamp_line_; }
  /// The first line where what stands before a time with no day changes, if it changes as seldom as a day does. Or 0.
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
