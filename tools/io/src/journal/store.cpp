#include "journal/store.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/dates.hpp"
#include "analysis/episode_codes.hpp"
#include "hartwave/analysis/failure.hpp"
#include "io/path.hpp"
#include "io/wav_header.hpp"
#include "stack/strings.hpp"

namespace hartwave::journal {
namespace {

using namespace std::chrono_literals;

/// Files that were recorded one after the other are no further apart than this.
constexpr Duration kShortestGap = 50ms;
/// Dates that are further apart come from a clock that was not set.
constexpr Duration kLongestGap = std::chrono::years{3};

/// 12.1, and not 12.100000381.
double shortest_double(float number) { return parse_all<double>(fmt::format("{}", number)).value_or(NAN); }

}  // namespace

// An absolute path cannot be one of the names that SQLite gives a meaning of their own.
Store::Store(const JournalOptions& options)
    : options_(options),
      lock_(options.path),
      database_(std::filesystem::absolute(path_of(options.path)).string(), SQLITE_OPEN_READWRITE) {
  const bool is_new = !has_tables(database_);
  if (is_new) database_.execute("PRAGMA auto_vacuum = INCREMENTAL");
  // With a write-ahead log, readers and the writer never wait for each other, and a crash loses no commit.
  database_.execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 4194304");
  if (is_new) create_tables(database_);
  transact([] {});
}

void Store::transact(const std::function<void()>& work) {
  database_.execute("BEGIN IMMEDIATE");
  try {
    work();
    database_.execute("COMMIT");
  } catch (...) {
    // After some errors SQLite has rolled back by itself, and then this fails.
    sqlite3_exec(database_.connection(), "ROLLBACK", nullptr, nullptr, nullptr);
    throw;
  }
}

void Store::write(const Batch& batch) {
  if (!batch.start) return;
  int has_moved = 0;
  sqlite3_file_control(database_.connection(), "main", SQLITE_FCNTL_HAS_MOVED, &has_moved);
  if (has_moved != 0) throw Failure("it has been moved or deleted");
  Placement placement;
  transact([&] {
    placement = placement_ ? *placement_ : begin_run(*batch.start);
    for (const int channel : batch.channels)
      database_.change("INSERT OR IGNORE INTO run_channel VALUES(?, ?)", placement.run, channel);
    write_events(batch, placement);
    for (const ChannelClip& clip : batch.clips) write_clip(clip, placement);
    for (const auto& [time, minute] : batch.minutes) write_minute(minute, placement);
    database_.change("UPDATE run SET end_ns = ?, end_us = ? WHERE id = ?", batch.now.time + placement.offset,
                     batch.now.utc, placement.run);
  });
  placement_ = placement;
}

Placement Store::begin_run(const Origin& start) {
  std::optional<Origin> last_end;
  if (Database::Rows row = database_.query("SELECT end_ns, end_us FROM run ORDER BY id DESC"); row.next()) {
    last_end = Origin{row.take<Time>(), 1, row.take<std::optional<Date>>()};
  }
  const Duration gap =
      last_end && last_end->utc && start.utc ? time_between(*last_end->utc, *start.utc) : Duration::max();
  const bool is_gap_known = gap > -kShortestGap && gap < kLongestGap;
  // The step keeps the first minute of this run apart from the last of the one before.
  const Origin placed{last_end ? last_end->time + std::max<Duration>(is_gap_known ? gap : 0s, 1us) : Time{}, 1,
                      start.utc};
  Placement placement{.run = database_
                                 .one<std::int64_t>("INSERT INTO run VALUES(NULL, ?1, ?2, ?1, ?2, ?3) RETURNING id",
                                                    placed.time, placed.utc, options_.is_filtered)
                                 .value(),
                      .id_offset = database_.one<std::int64_t>("SELECT max(id) FROM episode").value_or(0)};

  if (last_end && (!is_gap_known || gap > kShortestGap)) {
    Episode episode{*last_end,
                    Episode::State::kBegin,
                    1,
                    std::string{episode::kNotListening},
                    "hartwave is not listening (between two runs).",
                    {},
                    *last_end};
    insert(database_, placement, episode);
    episode.state = Episode::State::kEnd;
    episode.origin = episode.end.emplace(placed);
    episode.length = placed.time - last_end->time;
    episode.count = 1;
    episode.text = "hartwave was not listening for " +
                   (is_gap_known ? length_text(gap) : "a time that the dates do not give") + " (between two runs).";
    insert(database_, placement, episode);
    ++placement.id_offset;
  }
  placement.offset = placed.time.time_since_epoch();
  return placement;
}

void Store::write_events(const Batch& batch, const Placement& placement) {
  Time last_frame = database_.one<Time>("SELECT max(time_ns) FROM frame").value_or(Time{-1s});
  const Time written_until = last_frame;
  for (const Event& event : batch.events) {
    if (const auto* const finding = std::get_if<Finding>(&event)) insert(database_, placement, *finding);
    if (const auto* const episode = std::get_if<Episode>(&event)) insert(database_, placement, *episode);
    if (const auto* const frame = std::get_if<FrameEvent>(&event)) {
      last_frame = std::max(frame->origin.value_or(Origin{}).time + placement.offset, last_frame + 1ns);
      insert(database_, last_frame, *frame);
    }
  }
  // An alarm's second event brings its peak, but a reader or a crash may come first.
  database_.change(
      "UPDATE episode SET peak = value, peak_unit = unit FROM ("
      "SELECT alarm.id, max(value) AS value, unit FROM episode AS alarm CROSS JOIN series USING(channel, address) "
      "CROSS JOIN reading ON time_ns > ?2 AND time_ns >= start_ns AND reading.series = series.id "
      "WHERE run = ?1 AND state = 'begin' AND code = 'alarm' AND name = 'pv' GROUP BY alarm.id) AS highest "
      "WHERE episode.id = highest.id AND value >= coalesce(peak, value)",
      placement.run, written_until);
}

void Store::write_clip(const ChannelClip& each, const Placement& placement) {
  const Clip& clip = each.clip;
  // It keeps its true level, so that it can be judged again. Only a table's values may pass full scale.
  const float gain = std::max(clip.scale, 1.0F);
  const AudioFormat format{static_cast<int>(std::lround(clip.rate_hz))};
  const std::string header = wav_header(format, clip.samples.size() * kWavSampleBytes, false, each.start.utc);
  Bytes wav(header.begin(), header.end());
  for (const std::int16_t sample : clip.samples) {
    const auto word = static_cast<std::uint16_t>(std::lround(static_cast<float>(sample) * clip.scale / gain));
    wav.insert(wav.end(), {static_cast<std::uint8_t>(word), static_cast<std::uint8_t>(word >> 8U)});
  }
  const Time start = each.start.time + placement.offset;
  database_.change("INSERT INTO clip VALUES(NULL, ?, ?, ?, ?, ?, ?, ?, ?)", each.start.channel, start,
                   start + time_of_sample(std::ssize(clip.samples), clip.rate_hz).time_since_epoch(), each.start.utc,
                   clip.rate_hz, clip.samples.size(), gain, wav);
}

void Store::write_minute(const Minute& minute, const Placement& placement) {
  const Time time = minute.start.time + placement.offset;
  database_.change("INSERT OR REPLACE INTO minute VALUES(?, ?)", time, minute.start.utc);
  database_.change("DELETE FROM activity WHERE time_ns = ?", time);
  for (int place = 0; const Talker& talker : minute.talkers) insert(database_, time, ++place, talker);
  for (const auto& [key, extremes] : minute.readings) {
    const auto& [channel, address, name, unit] = key;
    database_.change("INSERT OR REPLACE INTO trend VALUES(?, ?, ?, ?)", time,
                     series_id(database_, channel, address, {name, unit}), shortest_double(extremes.low),
                     shortest_double(extremes.high));
  }
}

void Store::trim() {
  if (!options_.max_age_s && !options_.max_bytes) return;
  const auto number = [&](const char* sql) { return database_.one<double>(sql).value_or(0); };
  const auto is_too_large = [&] {
    return options_.max_bytes &&
           (number("PRAGMA page_count") - number("PRAGMA freelist_count")) * number("PRAGMA page_size") >
               *options_.max_bytes;
  };
  // Short transactions keep the log small, even when a limit has been lowered by far.
  constexpr int kDropsAtOnce = 16;
  for (bool goes_on = true; goes_on;) {
    transact([&] {
      const Time end = database_.one<Time>("SELECT max(end_ns) FROM run").value_or(Time{});
      if (options_.max_age_s) drop_older_than(database_, end - from_seconds(*options_.max_age_s));
      for (int drops = 0; goes_on && drops < kDropsAtOnce; ++drops) goes_on = is_too_large() && drop_some(database_);
      database_.execute("PRAGMA incremental_vacuum");
    });
  }
}

}  // namespace hartwave::journal
