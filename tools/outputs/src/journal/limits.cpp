// What a limit on age or size drops, and in which order.
#include "journal/store.hpp"

namespace hartwave::journal {
namespace {

void note_dropped(Database& database, std::string_view what, Time until) {
  database.change("INSERT INTO dropped VALUES(?1, ?2) ON CONFLICT(what) DO UPDATE SET until_ns = max(until_ns, ?2)",
                  what, until);
}

bool drop_frames_until(Database& database, std::optional<Time> until) {
  if (!until || database.change("DELETE FROM frame WHERE time_ns <= ?", until) == 0) return false;
  database.change("DELETE FROM reading WHERE time_ns <= ?", until);
  note_dropped(database, "frames", *until);
  return true;
}

bool drop_some_minutes(Database& database) {
  const auto until =
      database.one<Time>("SELECT max(time_ns) FROM (SELECT time_ns FROM minute ORDER BY time_ns LIMIT 60)");
  if (!until) return false;
  for (const char* const sql : {"DELETE FROM minute WHERE time_ns <= ?", "DELETE FROM trend WHERE time_ns <= ?",
                                "DELETE FROM activity WHERE time_ns <= ?"}) {
    database.change(sql, until);
  }
  note_dropped(database, "minutes", *until);
  return true;
}

bool drop_some_states(Database& database) {
  // Keeps each device's latest state.
  const auto until = database.one<Time>(
      "SELECT max(time_ns) FROM (SELECT time_ns FROM state WHERE id NOT IN (SELECT max(id) FROM state GROUP BY "
      "channel, "
      "address) ORDER BY id LIMIT 100)");
  if (!until) return false;
  database.change(
      "DELETE FROM state WHERE time_ns <= ? AND id NOT IN (SELECT max(id) FROM state GROUP BY channel, address)",
      until);
  database.change("UPDATE stateless SET until_ns = max(coalesce(until_ns, 0), ?)", until);
  return true;
}

bool drop_some_episodes(Database& database) {
  // Keeps ongoing episodes, and the latest episode, because the next run continues from its id.
  const auto until = database.one<Time>(
      "SELECT max(told_ns) FROM (SELECT told_ns FROM episode WHERE state != 'begin' AND id < (SELECT max(id) FROM "
      "episode) "
      "ORDER BY id LIMIT 50)");
  if (!until) return false;
  database.change("DELETE FROM episode WHERE told_ns <= ? AND state != 'begin' AND id < (SELECT max(id) FROM episode)",
                  until);
  note_dropped(database, "episodes", *until);
  return true;
}

}  // namespace

void drop_older_than(Database& database, Time time) {
  database.change("DELETE FROM clip WHERE start_ns <= ?", time);
  drop_frames_until(database, time);
}

bool drop_some(Database& database) {
  return database.change("DELETE FROM clip WHERE id = (SELECT min(id) FROM clip)") > 0 ||
         drop_frames_until(
             database,
             database.one<Time>("SELECT max(time_ns) FROM (SELECT time_ns FROM frame ORDER BY time_ns LIMIT 500)")) ||
         drop_some_minutes(database) ||
         database.change("DELETE FROM finding WHERE id IN (SELECT id FROM finding ORDER BY id LIMIT 100)") > 0 ||
         drop_some_states(database) || drop_some_episodes(database);
}

}  // namespace hartwave::journal
