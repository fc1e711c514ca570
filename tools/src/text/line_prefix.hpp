#pragma once

#include <cstddef>
#include <string_view>

namespace hartwave::tools {

/// Which way a log says that a line's bytes went. Only whether two lines agree matters.
enum class Way : char { kUnsaid, kOut, kIn };

/// What a log puts before a line's bytes. Digits can be either, so it has three ends, each at or after the last.
struct LinePrefix {
  std::size_t sure_end = 0;    ///< Up to here it cannot be bytes: "12:00:00.250 TX:".
  std::size_t likely_end = 0;  ///< Up to here it has the shape of a time or a line number: "12:00:00", "7:".
  std::size_t number_end = 0;  ///< Up to here it is one more number, which only the other lines can show up: "7".
  Way way = Way::kUnsaid;
  bool has_stamp_or_way = false;  ///< It is more than words.
};

[[nodiscard]] LinePrefix prefix_of(std::string_view line);

/// Whether the text has a word like 12:34:56 between blanks.
[[nodiscard]] bool holds_clock_time(std::string_view text);

}  // namespace hartwave::tools
