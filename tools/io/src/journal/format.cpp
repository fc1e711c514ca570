#include "journal/format.hpp"

#include <fmt/format.h>

#include "hartwave/analysis/failure.hpp"
#include "stack/embedded.hpp"

namespace hartwave::journal {
namespace {

constexpr int kApplicationId = 0x48415254;  // "HART"
constexpr int kVersion = 1;

/// Puts `pattern` in place of each call of `name`. A view cannot call a function of ours, since others read it.
void spell_out(std::string& sql, const std::string& name, std::string_view pattern) {
  for (std::size_t at = 0; (at = sql.find(name + '(')) != std::string::npos;) {
    const std::size_t first = at + name.size() + 1;
    const std::size_t end = sql.find(')', first);
    sql.replace(at, end + 1 - at, fmt::format(fmt::runtime(pattern), sql.substr(first, end - first)));
  }
}

}  // namespace

bool has_tables(Database& database) {
  const int id = database.one<int>("PRAGMA application_id").value_or(0);
  if (id == 0 && database.one<int>("SELECT count(*) FROM sqlite_master") == 0) return false;
  if (id != kApplicationId) throw DatabaseFailure("it is an SQLite database, but not a journal");
  const int version = database.one<int>("PRAGMA user_version").value_or(0);
  if (version == kVersion) return true;
  throw DatabaseFailure(
      fmt::format("it is version {} of the journal's format, and this hartwave reads version {}", version, kVersion));
}

void create_tables(Database& database) {
  std::string sql{journal_files().front().text};
  spell_out(sql, "UTC", "strftime('%Y-%m-%dT%H:%M:%fZ', {0} / 1000 / 1e3, 'unixepoch')");
  spell_out(sql, "ADDRESS",
            "CASE WHEN {0} < 0 THEN CAST(-1 - {0} AS TEXT) WHEN {0} >= 0 THEN printf('%010X', {0}) END");
  database.execute(fmt::format("BEGIN; {} PRAGMA application_id = {}; PRAGMA user_version = {}; COMMIT", sql,
                               kApplicationId, kVersion));
}

}  // namespace hartwave::journal
