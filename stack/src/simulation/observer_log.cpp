#include "simulation/observer_log.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "wire.hpp"

namespace hartwave::stack {
namespace {

using std::chrono::seconds;

// A record has the wire's order: running time (4 bytes), date (3), hour, minute, second and cause (2).
constexpr std::size_t kRecordSize = 12;
constexpr std::size_t kCauseOffset = 10;
constexpr std::size_t kRecordsKept = 10;
constexpr std::size_t kLogSize = kRecordsKept * kRecordSize;

struct LogNames {
  ObserverLog::Kind kind;
  std::string_view records;
  std::string_view counter;
};

constexpr std::array<LogNames, 4> kLogs{{{ObserverLog::kAlarm, "alarm_log", "alarm_events"},
                                         {ObserverLog::kFault, "fault_log", "fault_events"},
                                         {ObserverLog::kMaintenance, "maintenance_log", "maintenance_events"},
                                         {ObserverLog::kCalibration, "calibration_log", "calibration_events"}}};

const LogNames* log_read_by(std::uint16_t command) {
  const auto found = std::ranges::find(kLogs, command, &LogNames::kind);
  return found == kLogs.end() ? nullptr : &*found;
}

Bytes days_after(const Bytes& date, std::chrono::days days) {
  using namespace std::chrono;
  const year_month_day before{year{kFirstYear + date[2]}, month{date[1]}, day{date[0]}};
  if (!before.ok()) return date;
  const year_month_day after{sys_days{before} + days};
  return {static_cast<std::uint8_t>(unsigned{after.day()}), static_cast<std::uint8_t>(unsigned{after.month()}),
          static_cast<std::uint8_t>(int{after.year()} - kFirstYear)};
}

}  // namespace

ObserverLog::ObserverLog(Store& store) : store_{store} {
  for (const LogNames& log : kLogs) store_.set(log.records, Bytes(kLogSize));
}

void ObserverLog::run_until(Time now, bool has_power) {
  const auto passed = std::chrono::floor<seconds>(now - counted_until_);
  if (passed <= seconds{0}) return;
  counted_until_ += passed;
  const auto passed_s = static_cast<double>(passed.count());
  if (has_power) store_.keep_quietly("run_time", std::fmod(store_.number("run_time") + passed_s, 0x1p32));

  const seconds since_midnight{std::llround(3600 * store_.number("clock_hour") + 60 * store_.number("clock_minute") +
                                            store_.number("clock_second") + passed_s)};
  const auto days = std::chrono::floor<std::chrono::days>(since_midnight);
  const std::chrono::hh_mm_ss time{since_midnight - days};
  store_.keep_quietly("clock_date", days_after(store_.bytes("clock_date", 3), days));
  store_.keep_quietly("clock_hour", static_cast<double>(time.hours().count()));
  store_.keep_quietly("clock_minute", static_cast<double>(time.minutes().count()));
  store_.keep_quietly("clock_second", static_cast<double>(time.seconds().count()));
}

void ObserverLog::add(Kind kind, unsigned cause) {
  const LogNames& log = *log_read_by(kind);
  Bytes records = big_endian(std::llround(store_.number("run_time")), 4);
  const auto append = [&](const Bytes& bytes) { std::ranges::copy(bytes, std::back_inserter(records)); };
  append(store_.bytes("clock_date", 3));
  for (const char* part : {"clock_hour", "clock_minute", "clock_second"}) {
    append(big_endian(std::llround(store_.number(part)), 1));
  }
  append(big_endian(cause, 2));
  append(store_.bytes(log.records, kLogSize - kRecordSize));
  store_.keep(log.records, std::move(records));
  store_.keep(log.counter, std::min(store_.number(log.counter) + 1, 65'535.0));
  store_.set("event_happened", 1.0);
}

void ObserverLog::amend_latest(Kind kind, unsigned cause) {
  const LogNames& log = *log_read_by(kind);
  Bytes records = store_.bytes(log.records, kLogSize);
  std::ranges::copy(big_endian(cause, 2), records.begin() + kCauseOffset);
  store_.keep(log.records, std::move(records));
}

void ObserverLog::clear_counters() {
  for (const LogNames& log : kLogs) store_.keep(log.counter, 0.0);
}

void ObserverLog::show(std::uint16_t command) {
  const LogNames* log = log_read_by(command);
  if (log == nullptr) return;
  const Bytes records = store_.bytes(log->records, kLogSize);
  const auto index = static_cast<std::size_t>(std::clamp(store_.number("event_index"), 0.0, kRecordsKept - 1.0));
  const ByteView record = ByteView{records}.subspan(index * kRecordSize, kRecordSize);
  const auto show_number = [&](std::string_view name, std::size_t offset, std::size_t size) {
    store_.show(name, static_cast<double>(read_big_endian(record.subspan(offset, size))));
  };
  show_number("event_running_time", 0, 4);
  store_.show("event_date", Bytes{record[4], record[5], record[6]});
  show_number("event_hour", 7, 1);
  show_number("event_minute", 8, 1);
  show_number("event_second", 9, 1);
  // Each command's layout picks its own form of the cause.
  show_number("detected_by", kCauseOffset, 1);
  show_number("alarm_peak_level", kCauseOffset + 1, 1);
  for (const char* name : {"fault_cause", "maintenance_cause", "calibration_cause"}) show_number(name, kCauseOffset, 2);
}

}  // namespace hartwave::stack
