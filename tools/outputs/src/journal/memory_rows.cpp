// What one run leaves for the next, to rows and back.
#include <fmt/format.h>

#include <map>

#include "journal/format.hpp"
#include "stack/strings.hpp"

namespace hartwave::journal {
namespace {

/// A sound card's clock is accurate to one part in this many.
constexpr int kClockPrecision = 5000;

std::vector<DeviceMemory> known_devices(Database& database) {
  std::vector<DeviceMemory> devices;
  for (Database::Rows row = database.query("SELECT * FROM known_device"); row.next();) {
    DeviceMemory& each = devices.emplace_back();
    row.read(each.channel, each.device.address, each.device.polling_address, each.device.tag);
  }
  const Profiles none;
  for (DeviceMemory& each : devices) {
    if (const auto heard = device_at(database, each.channel, each.device.address, none))
      each.identity = heard->identity;
    for (Database::Rows row =
             database.query("SELECT name, text, number, left_ns, length_ns FROM fact WHERE channel = ? AND address = ?",
                            each.channel, each.device.address);
         row.next();) {
      Fact& fact = each.facts.emplace_back();
      row.read(fact.name, fact.text, fact.number, fact.left, fact.length);
    }
  }
  return devices;
}

std::vector<Episode> left_open_by(Database& database, TimeSpan run) {
  std::vector<Episode> open;
  std::map<std::int64_t, std::string> first_texts;
  for (Episode& episode : episodes_in(database, run)) {
    if (episode.state == Episode::State::kBegin) first_texts[episode.id] = episode.text;
    if (episode.state != Episode::State::kOpen) continue;
    episode.text = first_texts[episode.id];
    episode.start.time -= run.end.time_since_epoch();
    open.push_back(std::move(episode));
  }
  return open;
}

}  // namespace

void insert(Database& database, const DeviceMemory& memory) {
  const Subject& device = memory.device;
  database.change("DELETE FROM fact WHERE channel = ? AND address = ?", memory.channel, device.address);
  database.change("DELETE FROM known_device WHERE channel = ? AND address = ?", memory.channel, device.address);
  if (memory.is_forgotten) return;
  database.change("INSERT INTO known_device VALUES(?, ?, ?, ?)", memory.channel, device.address, device.polling_address,
                  device.tag);
  for (const Fact& fact : memory.facts) {
    database.change("INSERT OR REPLACE INTO fact VALUES(?, ?, ?, ?, ?, ?, ?)", memory.channel, device.address,
                    fact.name, fact.text, fact.number, fact.left, fact.length);
  }
}

Memory recall(Database& database) {
  Memory memory;
  TimeSpan run;
  bool is_recording = false;
  {
    Database::Rows row = database.query(
        "SELECT start_ns, end_ns, end_us, id IN (SELECT run FROM recording) FROM run ORDER BY id DESC LIMIT 1");
    if (!row.next()) return memory;
    row.read(run.start, run.end, memory.end, is_recording);
  }
  if (is_recording) memory.end_error = run.length() / kClockPrecision;
  memory.devices = known_devices(database);
  memory.open_episodes = left_open_by(database, run);
  // One id is kept for the gap between the runs.
  memory.last_episode_id = database.one<std::int64_t>("SELECT max(id) FROM episode").value_or(0) + 1;
  return memory;
}

void insert(Database& database, const stack::Profile& profile) {
  if (profile.source.empty()) return;
  database.change("INSERT INTO profile VALUES(?1, ?2) ON CONFLICT(name) DO UPDATE SET source = ?2 WHERE source != ?2",
                  profile.name, profile.source);
}

stack::Catalog kept_profiles(Database& database, std::vector<std::string>& notes) {
  stack::Catalog catalog;
  for (Database::Rows row = database.query("SELECT name, source FROM profile"); row.next();) {
    const auto name = row.take<std::string>();
    const auto source = row.take<std::string>();
    try {
      stack::Profile profile = stack::parse_profile(source, name);
      profile.source = source;
      catalog.add(std::move(profile));
    } catch (const stack::ProfileError& error) {
      notes.push_back(fmt::format("A profile in the journal cannot be read: {}.", printable(error.what())));
    }
  }
  return catalog;
}

}  // namespace hartwave::journal
