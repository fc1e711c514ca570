#include "analysis/dates.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "stack/strings.hpp"

namespace hartwave {
namespace {

using namespace std::chrono;

constexpr int kFirstYear = 1970;
constexpr int kLastYear = 2199;

/// Reads a text from its front. After the first mismatch `is_good` stays false.
struct Scanner {
  int number(std::size_t digits, int most) {
    const auto value = rest.size() >= digits ? parse_all<unsigned>(rest.substr(0, digits)) : std::nullopt;
    is_good = is_good && value && static_cast<int>(*value) <= most;
    if (!is_good) return 0;
    rest.remove_prefix(digits);
    return static_cast<int>(value.value_or(0));
  }

  /// One of these signs, if a digit follows it.
  bool skip(std::string_view signs) {
    const bool is_there = rest.size() > 1 && signs.find(rest[0]) != std::string_view::npos && is_digit(rest[1]);
    if (is_there) rest.remove_prefix(1);
    return is_there;
  }

  Scanner& after(std::string_view signs) {
    is_good = is_good && skip(signs);
    return *this;
  }

  std::string_view rest;
  bool is_good = true;
};

std::optional<seconds> take_offset(std::string_view& text) {
  const std::string_view rest = text.substr(text.starts_with(' ') ? 1 : 0);
  for (const std::string_view name : {"Z", "z", "UTC", "GMT"}) {
    if (!rest.starts_with(name) || (rest.size() > name.size() && is_ascii_letter(rest[name.size()]))) continue;
    text = rest.substr(name.size());
    return take_offset(text).value_or(seconds{});
  }
  Scanner scan{rest};
  minutes offset = hours{scan.after("+-").number(2, 14)};
  if (scan.skip(":") || (!scan.rest.empty() && is_digit(scan.rest[0]))) offset += minutes{scan.number(2, 59)};
  // After a blank, two digits alone may be a log's first byte.
  if (!scan.is_good || (rest.size() < text.size() && rest.size() - scan.rest.size() <= 3)) return std::nullopt;
  text = scan.rest;
  return rest[0] == '-' ? -offset : offset;
}

std::string shown_text(Date date, char separator, bool with_ms) {
  const sys_days day = floor<days>(date);
  const year_month_day parts{day};
  const hh_mm_ss time{floor<milliseconds>(date - day)};
  const std::string text = fmt::format("{:04}-{:02}-{:02}{}{:02}:{:02}:{:02}", int{parts.year()},
                                       unsigned{parts.month()}, unsigned{parts.day()}, separator, time.hours().count(),
                                       time.minutes().count(), time.seconds().count());
  return with_ms ? fmt::format("{}.{:03}", text, time.subseconds().count()) : text;
}

}  // namespace

Date Stamp::in(const Zone& zone) const {
  if (offset || !zone) return shown - offset.value_or(seconds{});
  // The offset depends on the answer, and differs from the first guess's only near a change of the clocks.
  return shown - zone(shown - zone(shown));
}

std::optional<Date> date_of_day(int year, int month, int day) {
  const year_month_day parts = std::chrono::year{year} / month / day;
  if (!parts.ok() || year < kFirstYear || year > kLastYear) return std::nullopt;
  return sys_days{parts};
}

std::optional<Date::duration> take_time_of_day(std::string_view& text) {
  Scanner scan{text};
  Date::duration time = hours{scan.number(2, 23)};
  time += minutes{scan.after(":").number(2, 59)};
  if (scan.skip(":")) {
    time += seconds{scan.number(2, 60)};
    // After a comma, two digits may be the next cell of a table.
    const bool is_ms = scan.rest.size() > 3 && std::ranges::all_of(scan.rest.substr(1, 3), is_digit);
    const bool has_fraction = scan.skip(is_ms ? ".," : ".");
    for (Date::duration place = 100ms; has_fraction && !scan.rest.empty() && is_digit(scan.rest[0]); place /= 10) {
      time += place * (scan.rest[0] - '0');
      scan.rest.remove_prefix(1);
    }
  }
  if (!scan.is_good) return std::nullopt;
  text = scan.rest;
  return time;
}

std::optional<Date> take_day(std::string_view& text) {
  Scanner scan{text};
  const bool is_day_first = text.size() > 2 && text[2] == '.';
  const std::string_view signs = is_day_first ? "." : "-/.";
  const int first = scan.number(is_day_first ? 2 : 4, kLastYear);
  const int month = scan.after(signs).number(2, 12);
  const int last = scan.after(signs).number(is_day_first ? 4 : 2, is_day_first ? kLastYear : 31);
  const auto day = is_day_first ? date_of_day(last, month, first) : date_of_day(first, month, last);
  if (!scan.is_good || !day) return std::nullopt;
  text = scan.rest;
  return day;
}

std::optional<Stamp> take_stamp(std::string_view& text) {
  const std::optional<Date> day = take_day(text);
  if (!day) return std::nullopt;
  Scanner scan{text};
  const bool has_no_break_space = text.starts_with("\xC2\xA0");
  if (has_no_break_space) scan.rest.remove_prefix(2);
  const auto time = has_no_break_space || scan.skip("Tt _,;") ? take_time_of_day(scan.rest) : std::nullopt;
  if (time) text = scan.rest;
  return Stamp{*day + time.value_or(Date::duration{}), take_offset(text)};
}

std::string utc_text(Date date) { return shown_text(date, 'T', true) + 'Z'; }

std::string local_text(Date date, const Zone& zone, bool with_ms) {
  const seconds offset = zone ? zone(date) : seconds{};
  const auto size = abs(floor<minutes>(offset)).count();
  return fmt::format("{}{}{:02}:{:02}", shown_text(date + offset, ' ', with_ms), offset < 0s ? '-' : '+', size / 60,
                     size % 60);
}

std::string length_text(Duration length) {
  if (length < 2min) return fmt::format("{:.1f} s", to_seconds(length));
  const auto in_seconds = round<seconds>(length).count();
  if (length < 20min) return fmt::format("{} min {} s", in_seconds / 60, in_seconds % 60);
  const auto in_minutes = round<minutes>(length).count();
  if (in_minutes < 120) return fmt::format("{} min", in_minutes);
  if (length < 48h) return fmt::format("{} h {} min", in_minutes / 60, in_minutes % 60);
  const auto in_hours = round<hours>(length).count();
  return fmt::format("{} d {} h", in_hours / 24, in_hours % 24);
}

Duration time_between(Date first, Date second) {
  constexpr Date::duration kLongest = years{45};
  return std::clamp(second - first, -kLongest, kLongest);
}

}  // namespace hartwave
