#pragma once

#include <deque>

#include "formats/clip_cutter.hpp"
#include "io/file_lock.hpp"
#include "journal/format.hpp"
#include "journal/minutes.hpp"
#include "outputs/journal_writer.hpp"

namespace hartwave::journal {

struct ChannelClip {
  Origin start;
  Clip clip;
};

/// What is written in one transaction. Its times are the run's own.
struct Batch {
  std::optional<Origin> start;  ///< Of the run.
  Origin now;
  std::deque<Event> events;
  std::deque<ChannelClip> clips;
  std::map<Time, Minute> minutes;
  std::vector<int> channels{};  ///< Of the run, if it has several.
  std::map<std::pair<int, link::Address>, DeviceMemory> memories{};
  bool is_last = false;  ///< The input has been read to its end.
};

/// Adds one run to a journal's file. Its Failures give only the cause.
class Store {
 public:
  explicit Store(const JournalOptions& options);

  /// The state saved by earlier runs, without the devices that the options say to forget.
  [[nodiscard]] const Memory& memory() const { return memory_; }
  /// Whether the journal holds the options' recording already.
  [[nodiscard]] bool has_recording() const { return has_recording_; }
  /// The end of the latest run that has dates.
  [[nodiscard]] std::optional<Date> latest_date() const { return latest_date_; }

  /// Writes all of it or nothing.
  void write(const Batch& batch);
  /// Drops what the limits do not allow.
  void trim(bool is_last);

 private:
  void transact(const std::function<void()>& work);
  [[nodiscard]] Placement begin_run(const Origin& start);
  void forget_devices();
  void write_gap(const Origin& last_end, const Origin& start, const Memory::Gap& gap, const Placement& placement);
  void write_state(const DeviceState& state, const Placement& placement);
  void write_memories(const Batch& batch);
  void write_events(const Batch& batch, const Placement& placement);
  void write_clip(const ChannelClip& each, const Placement& placement);
  void write_minute(const Minute& minute, const Placement& placement);

  JournalOptions options_;
  FileLock lock_;  ///< Must outlive the connection: closing any descriptor of the file releases SQLite's locks.
  Database database_;
  Memory memory_;
  std::vector<DeviceMemory> forgotten_;
  bool has_recording_ = false;
  std::optional<Date> latest_date_;
  std::optional<Placement> placement_;
  Time next_ageing_;
  /// After a seamless start: the rows that ended the last run's states, until this run takes each device over.
  std::map<std::pair<int, link::Address>, std::int64_t> closing_rows_;
  std::map<std::int64_t, Episode> alarms_;  ///< Alarms whose new peak is not yet written.
};

/// Drops the oldest audio, frames and readings that are older than this.
void drop_older_than(Database& database, Time time);
/// Drops a little of what matters least. Returns false if nothing is left to drop.
bool drop_some(Database& database);

}  // namespace hartwave::journal
