#pragma once

#include <string>
#include <vector>

#include "formats/trends.hpp"
#include "journal/database.hpp"

// What the journal's writer and its reader agree on. schema.sql has the tables.
namespace hartwave::journal {

/// Whether the database holds a journal yet. Throws Failure if it holds anything else.
[[nodiscard]] bool has_tables(Database& database);
void create_tables(Database& database);

/// Where a run's events go in the journal, whose times and ids go on from the last run's.
struct Placement {
  std::int64_t run = 0;
  Duration offset{};
  std::int64_t id_offset = 0;
};

void insert(Database& database, const Placement& placement, const Finding& finding);
/// Its second event replaces its first, but for the time and the text of that.
void insert(Database& database, const Placement& placement, const Episode& episode);
/// With its readings. `time` is in the journal, and no other frame has it.
void insert(Database& database, Time time, const FrameEvent& event);
/// `place` numbers the talkers of one minute.
void insert(Database& database, Time minute, int place, const Talker& talker);
[[nodiscard]] std::int64_t series_id(Database& database, int channel, link::Address address, const Reading& reading);

// Each of these gives what a span holds, in order of time.

void each_finding(Database& database, TimeSpan span, const EventSink& sink);
/// Both events of each episode that reaches into the span.
[[nodiscard]] std::vector<Episode> episodes_in(Database& database, TimeSpan span);
/// The frames' fields are decoded anew, by the catalog's profiles.
void each_frame(Database& database, TimeSpan span, const stack::Catalog& catalog, const EventSink& sink);
void each_talker(Database& database, TimeSpan span, const std::function<void(Time minute, const Talker&)>& sink);
/// As it was last known by then. Nothing if no more than its address was.
[[nodiscard]] std::optional<stack::Device> device_at(Database& database, int channel, link::Address address,
                                                     const stack::Catalog& catalog);

}  // namespace hartwave::journal
