#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "analysis/dates.hpp"

// The one reader of time stamps: for flags, logs, tables and the headers of recordings.
namespace hartwave {

enum class DayOrder { kYearFirst, kMonthFirst, kDayFirst };
constexpr std::array kDayOrders{DayOrder::kYearFirst, DayOrder::kMonthFirst, DayOrder::kDayFirst};

/// All that a stamp could mean. For "03/04/2027", only its file's other stamps can settle that.
struct WrittenStamp {
  /// A day with no year is put in this one, which has every day.
  static constexpr std::chrono::year kAnyYear{1972};

  std::array<std::optional<std::chrono::sys_days>, kDayOrders.size()> days{};
  bool has_year = false;
  std::optional<std::chrono::nanoseconds> time{};  ///< With no day, it may pass 24 h.
  std::optional<int> decimals{};                   ///< Of the seconds, if it has seconds.
  std::optional<std::chrono::seconds> offset{};

  [[nodiscard]] std::optional<std::chrono::sys_days> day_in(DayOrder order) const {
    return days.at(static_cast<std::size_t>(order));
  }
  [[nodiscard]] bool has_day() const { return days != decltype(days){}; }
  /// Nothing if it has none, or could be more than one.
  [[nodiscard]] std::optional<std::chrono::sys_days> sure_day() const;
};

/// A spreadsheet counts days from here.
constexpr std::chrono::sys_days kSpreadsheetDayZero = std::chrono::year{1899} / 12 / 30;
/// Whether such a count would be of a day from 2000 to 2099.
[[nodiscard]] constexpr bool may_count_days(double number) { return number >= 36526 && number < 73051; }

// Both remove what they read from the front of the text, and otherwise leave the text as it is.

/// A day, a time of day or both, and then perhaps "Z", "UTC" or "+01:00". docs/typed-hex.md lists the spellings.
[[nodiscard]] std::optional<WrittenStamp> take_written_stamp(std::string_view& text);
/// Only one that has a year, and leaves no doubt of its day.
[[nodiscard]] std::optional<Stamp> take_stamp(std::string_view& text);

}  // namespace hartwave
