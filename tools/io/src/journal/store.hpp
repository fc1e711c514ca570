#pragma once

#include <deque>

#include "formats/clip_cutter.hpp"
#include "io/file_lock.hpp"
#include "io/journal_writer.hpp"
#include "journal/format.hpp"
#include "journal/minutes.hpp"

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
};

/// Adds one run to a journal's file. Its Failures give only the cause.
class Store {
 public:
  explicit Store(const JournalOptions& options);

  /// Writes all of it or nothing.
  void write(const Batch& batch);
  /// Drops what the limits do not allow.
  void trim();

 private:
  void transact(const std::function<void()>& work);
  [[nodiscard]] Placement begin_run(const Origin& start);
  void write_events(const Batch& batch, const Placement& placement);
  void write_clip(const ChannelClip& each, const Placement& placement);
  void write_minute(const Minute& minute, const Placement& placement);

  JournalOptions options_;
  FileLock lock_;  ///< It outlives the connection, whose own locks would go if any descriptor of the file were closed.
  Database database_;
  std::optional<Placement> placement_;
};

/// Drops the oldest audio, frames and readings that are older than this.
void drop_older_than(Database& database, Time time);
/// Drops a little of what matters least. Returns false if nothing is left to drop.
bool drop_some(Database& database);

}  // namespace hartwave::journal
