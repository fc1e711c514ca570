#include "text/log_stamps.hpp"

#include <algorithm>

#include "stack/strings.hpp"

namespace hartwave {
namespace {

using namespace std::chrono;

/// A stamp stands near the start of its line.
constexpr std::size_t kSearchedBytes = 80;
/// From 2001 to 2096, a count of seconds is one since 1970.
constexpr double kFirstUnixTimeS = 1e9;
constexpr double kLastUnixTimeS = 4e9;

/// Whether the number goes on beyond this end of it, as 01:07:00 does in a frame that is written with colons.
bool goes_on(char next, char after_next) { return is_alnum(next) || (next == ':' && is_hex_digit(after_next)); }

std::optional<LogStamp> clock_at(std::string_view line, std::size_t at) {
  const auto letter = [&](std::size_t place) { return place < line.size() ? line[place] : ' '; };
  if (goes_on(letter(at - 1), letter(at - 2))) return std::nullopt;
  std::string_view rest = line.substr(at);
  const std::optional<Stamp> stamp = take_stamp(rest);
  if (stamp && line.substr(at, line.size() - at - rest.size()).find(':') != std::string_view::npos) {
    return LogStamp{LogStamp::Kind::kDate, *stamp};
  }
  rest = line.substr(at);
  std::optional<Date::duration> time = take_time_of_day(rest);
  const std::size_t end = line.size() - rest.size();
  if (!time || end - at < std::size("23:55:00") - 1 || goes_on(letter(end), letter(end + 1))) return std::nullopt;
  if (rest.starts_with(" AM") || rest.starts_with(" PM")) *time = *time % 12h + (rest[1] == 'P' ? 12h : 0h);
  return LogStamp{LogStamp::Kind::kTimeOfDay, {Date{*time}}};
}

/// "12.345" or "[1804204500.120]", at the start of the line.
std::optional<LogStamp> seconds_in(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of(" \t[(\""), line.size()));
  const std::string_view number = line.substr(0, line.find_first_not_of("0123456789."));
  const std::string_view rest = line.substr(number.size());
  const double count = parse_all<double>(number).value_or(-1);
  if (count < 0 || count > kLastUnixTimeS || (!rest.empty() && is_ascii_letter(rest[0]) && rest[0] != 's') ||
      rest.starts_with(" ms") || number.find('.') >= number.size() - 1) {
    return std::nullopt;
  }
  const Date date{round<Date::duration>(duration<double>{count})};
  return LogStamp{count >= kFirstUnixTimeS ? LogStamp::Kind::kDate : LogStamp::Kind::kSeconds, {date, 0s}};
}

std::optional<LogStamp> stamp_in(std::string_view line) {
  for (std::size_t at = 0; at < std::min(line.size(), kSearchedBytes); ++at) {
    if (const auto stamp = is_digit(line[at]) ? clock_at(line, at) : std::nullopt) return stamp;
  }
  return seconds_in(line);
}

}  // namespace

void stamp_bursts(std::string_view text, std::vector<Burst>& bursts) {
  std::optional<LogStamp> latest;
  std::size_t latest_line = 0;
  std::size_t line = 0;
  std::size_t stamps_used = 0;
  std::size_t frames = 0;
  bool is_whole = true;
  for (Burst& burst : bursts) {
    const std::size_t line_before = latest_line;
    for (; line < burst.lines.front(); ++line) {
      const std::string_view its_text = text.substr(0, text.find('\n'));
      text.remove_prefix(std::min(its_text.size() + 1, text.size()));
      if (const std::optional<LogStamp> stamp = stamp_in(its_text))
        std::tie(latest, latest_line) = std::pair{stamp, line + 1};
    }
    burst.stamp = latest;
    if (!burst.holds_frames) continue;
    ++frames;
    stamps_used += latest_line != line_before ? 1 : 0;
    is_whole = is_whole && latest;
  }
  // A date in a log's heading is not that of each frame.
  if (is_whole && 4 * stamps_used > frames) return;
  for (Burst& burst : bursts) burst.stamp.reset();
}

}  // namespace hartwave
