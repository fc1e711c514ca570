#include "text/log_stamps.hpp"

#include <algorithm>
#include <utility>

#include "stack/strings.hpp"

namespace hartwave {
namespace {

using namespace std::chrono;

/// A stamp stands near the start of its line.
constexpr std::size_t kSearchedBytes = 80;
/// A count of seconds in this range (the years 2001 to 2096) is Unix time.
constexpr double kFirstUnixTimeS = 1e9;
constexpr double kLastUnixTimeS = 4e9;

/// Whether the number goes on beyond this end of it, as 01:07:00 does in a frame that is written with colons.
bool goes_on(char next, char after_next) { return is_alnum(next) || (next == ':' && is_hex_digit(after_next)); }

char letter_at(std::string_view line, std::size_t place) { return place < line.size() ? line[place] : ' '; }

/// Parses a stamp that begins at `start`, and whose time has its first colon at `colon`.
std::optional<LogStamp> clock_at(std::string_view line, std::size_t start, std::size_t colon) {
  if (!is_alnum(line[start]) || goes_on(letter_at(line, start - 1), letter_at(line, start - 2))) return std::nullopt;
  std::string_view rest = line.substr(start);
  const std::optional<WrittenStamp> stamp = take_written_stamp(rest);
  const std::size_t end = line.size() - rest.size();
  if (!stamp || !stamp->time || end <= colon) return std::nullopt;
  if (stamp->has_year) return LogStamp{LogStamp::Kind::kDate, *stamp};
  if (!stamp->decimals || *stamp->time >= 24h || goes_on(letter_at(line, end), letter_at(line, end + 1)))
    return std::nullopt;
  return LogStamp{stamp->has_day() ? LogStamp::Kind::kDayOfYear : LogStamp::Kind::kTimeOfDay, *stamp};
}

/// "12.345", "[1804204500.120]" or "46450,9965", at the start of the line.
std::optional<LogStamp> seconds_in(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of(" \t[(\""), line.size()));
  std::string number{line.substr(0, line.find_first_not_of("0123456789."))};
  // Only a spreadsheet's days have so many digits on both sides of a comma.
  if (number.size() == 5 && letter_at(line, 5) == ',' && line.find_first_not_of("0123456789", 6) > 8)
    number += '.' + std::string{line.substr(6, line.find_first_not_of("0123456789", 6) - 6)};
  const std::string_view rest = line.substr(number.size());
  const double count = parse_all<double>(number).value_or(-1);
  if (count < 0 || count > kLastUnixTimeS || (!rest.empty() && is_ascii_letter(rest[0]) && rest[0] != 's') ||
      rest.starts_with(" ms") || number.find('.') >= number.size() - 1) {
    return std::nullopt;
  }
  if (count < kFirstUnixTimeS)
    return LogStamp{LogStamp::Kind::kSeconds, {.time = round<nanoseconds>(duration<double>{count})}};
  const Date date{round<Date::duration>(duration<double>{count})};
  const sys_days day = floor<days>(date);
  return LogStamp{LogStamp::Kind::kDate, {.days = {day, day, day}, .has_year = true, .time = date - day, .offset = 0s}};
}

/// Returns the stamp and its position in the line.
std::pair<std::optional<LogStamp>, std::size_t> stamp_in(std::string_view line) {
  const std::string_view searched = line.substr(0, kSearchedBytes);
  std::size_t start = 0;
  for (std::size_t colon = searched.find(':'); colon != std::string_view::npos; colon = searched.find(':', colon + 1)) {
    if (!is_digit(letter_at(line, colon - 1)) || !is_digit(letter_at(line, colon + 1))) continue;
    // Tries the earliest start first, since it includes the most of the date.
    for (; start < colon; ++start) {
      if (const auto stamp = clock_at(line, start, colon)) return {stamp, start};
    }
  }
  return {seconds_in(line), 0};
}

}  // namespace

const std::optional<LogStamp>& StampFinder::stamp_for(std::size_t line) {
  while (lines_read_ < line) {
    const std::string_view text = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(text.size() + 1, rest_.size()));
    ++lines_read_;
    const auto [stamp, start] = stamp_in(text);
    if (!stamp) continue;
    stamp_ = stamp;
    stamp_line_ = lines_read_;
    if (stamp->kind == LogStamp::Kind::kTimeOfDay) note_words_before_time(text.substr(0, start));
  }
  return stamp_;
}

void StampFinder::note_words_before_time(std::string_view words) {
  const bool has_changed = std::exchange(words_before_time_, words) != words && times_ > 0;
  ++times_;
  if (has_changed && std::ranges::any_of(words, is_digit) && changes_++ == 0) first_change_ = lines_read_;
}

}  // namespace hartwave
