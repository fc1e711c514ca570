// Findings, episodes and talkers, to rows and back.
#include <algorithm>

#include "analysis/time_range_filter.hpp"
#include "analysis/words.hpp"
#include "journal/format.hpp"

namespace hartwave::journal {
namespace {

using State = Episode::State;

std::optional<link::Address> address_of(const std::optional<Subject>& device) {
  return device ? std::optional{device->address} : std::nullopt;
}

State state_named(std::string_view name) {
  for (const State state : {State::kEnd, State::kOpen, State::kMoment}) {
    if (name_of(state) == name) return state;
  }
  return State::kBegin;
}

/// Adds the one or two events of a row.
void read_episode(Database::Rows& row, std::vector<Episode>& events) {
  Episode first;
  Time begun;
  row.read(first.id, first.start.channel, first.code);
  const State state = state_named(row.take<std::string>());
  row.read(first.start.time, first.start.utc, begun, first.text);
  first.origin = first.start.moved_to(begun);

  Episode second = first;
  Origin end = first.start;
  std::optional<double> peak;
  std::string peak_unit;
  std::optional<link::Address> address;
  Subject device;
  Origin run_end = first.start;
  row.read(second.origin.time, second.origin.utc, end.time, end.utc, second.length, second.count, peak, peak_unit,
           second.text, address, device.polling_address, device.profile, device.tag, device.label, run_end.time,
           run_end.utc);
  if (address) {
    device.address = *address;
    first.device = second.device = device;
  }
  second.state = state;
  if (state == State::kEnd) second.end = end;
  if (peak) second.peak = {"pv", peak_unit, *peak};
  if (state != State::kMoment) events.push_back(first);
  if (state != State::kBegin) return events.push_back(second);
  first.peak = second.peak;
  // For an ongoing alarm, version 1 stored only the text from the alarm's start.
  first.text = first.peak && second.text == first.text ? first.text + peak_text({*first.peak}, false) : second.text;
  events.push_back(left_open(first, run_end.moved_to(std::max(run_end.time, begun))));
}

}  // namespace

void insert(Database& database, const Placement& placement, const Finding& finding) {
  const Subject device = finding.device.value_or(Subject{});
  database.change("INSERT INTO finding VALUES(NULL, ?, ?, ?, ?, ?, ?, ?, ?)", finding.origin.time + placement.offset,
                  finding.origin.utc, finding.origin.channel, finding.code, address_of(finding.device), device.profile,
                  device.tag, finding.text);
}

void each_finding(Database& database, TimeSpan span, const EventSink& sink) {
  for (Database::Rows row =
           database.query("SELECT time_ns, utc_us, channel, code, address, profile, tag, text FROM finding "
                          "WHERE time_ns BETWEEN ? AND ? ORDER BY time_ns",
                          span.start, span.end);
       row.next();) {
    Finding finding;
    std::optional<link::Address> address;
    Subject device;
    row.read(finding.origin.time, finding.origin.utc, finding.origin.channel, finding.code, address, device.profile,
             device.tag, finding.text);
    device.address = address.value_or(link::Address{});
    if (address) finding.device = device;
    sink(finding);
  }
}

void insert(Database& database, const Placement& placement, const Episode& episode) {
  const Subject device = episode.device.value_or(Subject{});
  const Reading peak = episode.peak.value_or(Reading{.value = NAN});
  const bool has_length = episode.end || episode.state == State::kOpen;
  database.change(
      "INSERT OR REPLACE INTO episode VALUES(?1, ?2, ?3, ?4, ?5, ?6, ?7, "
      "coalesce((SELECT begin_ns FROM episode WHERE id = ?1), ?8), "
      "coalesce((SELECT begin_text FROM episode WHERE id = ?1), ?9), "
      "?8, ?10, ?11, ?12, ?13, ?14, ?15, nullif(?16, ''), ?9, ?17, ?18, ?19, ?20, ?21)",
      episode.id, placement.run, episode.origin.channel, episode.code, name_of(episode.state),
      episode.start.time + placement.offset, episode.start.utc, episode.origin.time + placement.offset, episode.text,
      episode.origin.utc, episode.end ? std::optional{episode.end->time + placement.offset} : std::nullopt,
      episode.end.value_or(Origin{}).utc, has_length ? std::optional{episode.length} : std::nullopt, episode.count,
      peak.value, peak.unit, address_of(episode.device), device.polling_address, device.profile, device.tag,
      device.label);
}

std::vector<Episode> episodes_in(Database& database, TimeSpan span) {
  std::vector<Episode> events;
  for (
      Database::Rows row = database.query(
          "SELECT episode.id, channel, code, state, episode.start_ns, episode.start_us, begin_ns, begin_text, told_ns, "
          "told_us, episode.end_ns, episode.end_us, length_ns, count, peak, peak_unit, text, address, polling_address, "
          "profile, tag, label, run.end_ns, run.end_us FROM episode JOIN run ON run.id = episode.run "
          "WHERE episode.start_ns <= ?2 AND coalesce(episode.end_ns, iif(state = 'begin', run.end_ns, told_ns)) >= ?1 "
          "ORDER BY episode.id",
          span.start, span.end);
      row.next();) {
    read_episode(row, events);
  }
  std::ranges::stable_sort(events, {}, [](const Episode& episode) {
    return std::pair{episode.origin.time, episode.state == State::kOpen};
  });
  return events;
}

void insert(Database& database, Time minute, const std::vector<Talker>& talkers) {
  int place = 0;
  const auto insert_row = [&](const Talker& talker, const Reading& highest) {
    const Talker::Means signal = talker.signal.value_or(Talker::Means{.level_dbfs = NAN});
    const Talker::ReplyTimes times = talker.reply_times.value_or(Talker::ReplyTimes{});
    database.change("INSERT INTO activity VALUES(?, ?, ?, ?, ?, ?, ?, ?, ?, NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                    minute, ++place, talker.channel, talker.name, talker.address, talker.frames, talker.errors,
                    talker.retries, talker.suspects, highest.value, highest.unit, signal.level_dbfs, signal.level_mvpp,
                    signal.mark_hz, signal.space_hz, signal.baud,
                    talker.reply_times ? std::optional{times.least} : std::nullopt, times.mean, times.most,
                    talker.unanswered);
  };
  database.change("DELETE FROM activity WHERE time_ns = ?", minute);
  for (const Talker& talker : talkers) {
    insert_row(talker, talker.highest.empty() ? Reading{.value = NAN} : talker.highest.front());
    // Each further unit has a row with no frames.
    for (std::size_t unit = 1; unit < talker.highest.size(); ++unit)
      insert_row({.channel = talker.channel, .name = talker.name, .address = talker.address}, talker.highest[unit]);
  }
}

void each_talker(Database& database, TimeSpan span, const std::function<void(Time minute, const Talker&)>& sink) {
  for (Database::Rows row =
           database.query("SELECT * FROM activity WHERE time_ns BETWEEN ? AND ?", span.start, span.end);
       row.next();) {
    Time minute;
    int unused = 0;
    Talker talker;
    Reading highest{"pv"};
    Talker::Means signal;
    std::optional<Duration> least;
    Talker::ReplyTimes times;
    row.read(minute, unused, talker.channel, talker.name, talker.address, talker.frames, talker.errors, talker.retries,
             talker.suspects, unused, highest.value, highest.unit, signal.level_dbfs, signal.level_mvpp, signal.mark_hz,
             signal.space_hz, signal.baud, least, times.mean, times.most, talker.unanswered);
    if (!std::isnan(highest.value)) talker.highest = {highest};
    if (!std::isnan(signal.level_dbfs)) talker.signal = signal;
    if (least) talker.reply_times = {*least, times.mean, times.most};
    sink(minute, talker);
  }
}

}  // namespace hartwave::journal
