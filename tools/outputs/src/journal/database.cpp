#include "journal/database.hpp"

#include <algorithm>
#include <system_error>

namespace hartwave {
namespace {

using std::chrono::nanoseconds;

constexpr int kLockWaitMs = 3000;
/// Limits times read from a file, so that they and their sums fit in a Time.
constexpr nanoseconds kLongestTime = std::chrono::years{45};
constexpr Date::duration kLatestDate = std::chrono::years{1000};

}  // namespace

bool Database::Rows::next() {
  column_ = 0;
  const int result = sqlite3_step(statement_.get());
  if (result != SQLITE_ROW && result != SQLITE_DONE) database_->fail();
  return result == SQLITE_ROW;
}

void Database::Rows::read_one(std::string& text) const {
  const unsigned char* const first = sqlite3_column_text(statement_.get(), column_);
  text.assign(first, first + sqlite3_column_bytes(statement_.get(), column_));
}

void Database::Rows::read_one(Bytes& bytes) const {
  const auto* const first = static_cast<const std::uint8_t*>(sqlite3_column_blob(statement_.get(), column_));
  bytes.assign(first, first + sqlite3_column_bytes(statement_.get(), column_));
}

void Database::Rows::read_one(Duration& length) const {
  length = std::clamp(nanoseconds{sqlite3_column_int64(statement_.get(), column_)}, -kLongestTime, kLongestTime);
}

void Database::Rows::read_one(Time& time) const {
  Duration since_start;
  read_one(since_start);
  time = Time{since_start};
}

void Database::Rows::read_one(Date& date) const {
  date = Date{std::clamp(Date::duration{sqlite3_column_int64(statement_.get(), column_)}, -kLatestDate, kLatestDate)};
}

void Database::Rows::read_one(link::Address& address) const {
  const std::int64_t number = sqlite3_column_int64(statement_.get(), column_);
  address = number < 0 ? link::Address::polling(static_cast<unsigned>(-1 - number)) : link::Address::unique(number);
}

Database::Database(const std::string& name, int flags) {
  sqlite3* opened = nullptr;
  const int result = sqlite3_open_v2(name.c_str(), &opened, flags | SQLITE_OPEN_NOMUTEX, nullptr);
  connection_.reset(opened);
  if (result != SQLITE_OK) fail();
  sqlite3_busy_timeout(opened, kLockWaitMs);
}

void Database::execute(const std::string& sql) {
  if (sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) fail();
}

void Database::bind(sqlite3_stmt* statement, int place, std::string_view text) {
  sqlite3_bind_text64(statement, place, text.empty() ? "" : text.data(), text.size(), SQLITE_TRANSIENT, SQLITE_UTF8);
}

void Database::bind(sqlite3_stmt* statement, int place, const Bytes& bytes) {
  sqlite3_bind_blob64(statement, place, bytes.empty() ? nullptr : bytes.data(), bytes.size(), SQLITE_TRANSIENT);
}

void Database::bind(sqlite3_stmt* statement, int place, Duration length) {
  sqlite3_bind_int64(statement, place, std::chrono::duration_cast<nanoseconds>(length).count());
}

void Database::bind(sqlite3_stmt* statement, int place, Time time) { bind(statement, place, time.time_since_epoch()); }

void Database::bind(sqlite3_stmt* statement, int place, Date date) {
  sqlite3_bind_int64(statement, place, date.time_since_epoch().count());
}

void Database::bind(sqlite3_stmt* statement, int place, link::Address address) {
  const auto number = static_cast<std::int64_t>(address.value);
  sqlite3_bind_int64(statement, place, address.is_long ? number : -1 - number);
}

sqlite3_stmt* Database::prepared(const char* sql) {
  if (const auto known = statements_.find(sql); known != statements_.end()) return known->second.get();
  sqlite3_stmt* statement = nullptr;
  if (sqlite3_prepare_v2(connection_.get(), sql, -1, &statement, nullptr) != SQLITE_OK) fail();
  return statements_.try_emplace(sql, statement, sqlite3_finalize).first->second.get();
}

void Database::fail() const {
  const int code = sqlite3_errcode(connection_.get());
  const int system_error = sqlite3_system_errno(connection_.get());
  if (code == SQLITE_NOTADB) throw DatabaseFailure("it is not a journal");
  if (code == SQLITE_BUSY) throw DatabaseFailure("another program has locked it");
  if (code == SQLITE_FULL) throw DatabaseFailure("the disk is full");
  if (code == SQLITE_CORRUPT) throw DatabaseFailure("it is damaged");
  const bool is_of_system = (code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && system_error != 0;
  throw DatabaseFailure(is_of_system ? std::system_category().message(system_error)
                                     : sqlite3_errmsg(connection_.get()));
}

}  // namespace hartwave
