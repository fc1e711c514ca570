#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "analysis/dates.hpp"
#include "analysis/episode_codes.hpp"
#include "analysis/frame_filter.hpp"
#include "analysis/stretch_filter.hpp"
#include "analysis/talkers.hpp"
#include "analysis/words.hpp"
#include "hartwave/analysis/failure.hpp"
#include "io/journal_reader.hpp"
#include "io/system_clock.hpp"
#include "journal/format.hpp"

namespace hartwave {
namespace {

using namespace std::chrono_literals;

std::unique_ptr<Database> open_database(const std::string& path) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (error || !fs::is_regular_file(status)) throw DatabaseFailure(error ? error.message() : "it is not a file");
  const std::string name = fs::absolute(path).string();
  // A connection that may write tidies the log away when it closes. SQLite falls back to reading by itself.
  auto database = std::make_unique<Database>(name, SQLITE_OPEN_READWRITE);
  if (sqlite3_exec(database->connection(), "PRAGMA user_version", nullptr, nullptr, nullptr) != SQLITE_OK &&
      !fs::exists(name + "-wal", error)) {
    const int code = sqlite3_errcode(database->connection());
    // In a folder that cannot be written, there can be no log. With none there, nobody is writing either.
    if (code == SQLITE_CANTOPEN || code == SQLITE_READONLY) {
      std::string uri = "file:";
      for (const unsigned char letter : name) uri += letter == '/' ? "/" : '%' + to_hex(letter, 2);
      database = std::make_unique<Database>(uri + "?immutable=1", SQLITE_OPEN_READONLY | SQLITE_OPEN_URI);
    }
  }
  database->execute("PRAGMA query_only = ON; BEGIN");
  if (journal::has_tables(*database)) return database;
  // Its writer was stopped before it had made the tables.
  database = std::make_unique<Database>(":memory:", SQLITE_OPEN_READWRITE);
  journal::create_tables(*database);
  return database;
}

}  // namespace

bool may_be_journal(const std::string& path) {
  constexpr std::string_view kSignature = "SQLite format 3";
  std::error_code error;
  std::string beginning(kSignature.size(), '\0');
  return std::filesystem::is_regular_file(path, error) &&
         std::ifstream{path, std::ios::binary}.read(beginning.data(), std::ssize(beginning)) && beginning == kSignature;
}

JournalReader::JournalReader(std::string path, AnalysisOptions options, stack::Catalog catalog)
    : path_(std::move(path)), options_(std::move(options)), catalog_(std::move(catalog)) {
  guard([&] {
    database_ = open_database(path_);
    choose_stretch();
    resolve_polling_addresses();
    write_notes();
    has_several_loops_ =
        options_.channels.size() != 1 &&
        database_->one<int>("SELECT count(*) FROM (SELECT channel FROM device UNION SELECT channel FROM episode)") > 1;
  });
}

JournalReader::~JournalReader() = default;

Ending JournalReader::give_episodes(const EventSink& sink) {
  std::vector<Episode> episodes;
  Ending ending;
  guard([&] { ending = sum_up(episodes); });
  for (const Episode& episode : episodes) sink(episode);
  return ending;
}

Ending JournalReader::give_frames(const EventSink& sink) {
  FrameChooser chooser{options_.filter};
  std::vector<Episode> episodes;
  Ending ending;
  guard([&] {
    ending = sum_up(episodes);
    journal::each_frame(*database_, span_, catalog_, [&](const Event& event) {
      if (is_wanted(origin_of(event).channel) && chooser.passes(event)) sink(event);
    });
  });
  ending.frames_left_out = chooser.left_out();
  return ending;
}

void JournalReader::give_audio(const std::function<void(const Origin&, const Bytes&)>& sink) {
  for (Database::Rows row = database_->query(
           "SELECT start_ns, channel, utc_us, wav FROM clip WHERE end_ns >= ? AND start_ns <= ? ORDER BY id",
           span_.start, span_.end);
       row.next();) {
    Origin start;
    Bytes wav;
    row.read(start.time, start.channel, start.utc, wav);
    if (is_wanted(start.channel)) sink(start, wav);
  }
}

void JournalReader::choose_stretch() {
  const Time end = database_->one<Time>("SELECT max(end_ns) FROM run").value_or(Time{});
  const Stretch& stretch = options_.stretch;
  if (stretch.from && stretch.to && stretch.from->index() == 1 && stretch.to->index() == 1 &&
      *stretch.to < *stretch.from)
    throw Failure("--to is before --from");
  const Time from = stretch.from ? time_of(*stretch.from, true, end) : Time{};
  const Time to = stretch.to ? time_of(*stretch.to, false, end) : end;
  if (stretch.from && stretch.to && to < from && from <= end && to >= Time{}) throw Failure("--to is before --from");
  // With its episodes gone, nothing can be said of the time before.
  span_ = {std::max(from, dropped_until("episodes").value_or(Time{})), std::min(to, end)};
  if (end == Time{}) notes_.emplace_back("The journal holds nothing yet.");
  if (end > Time{} && span_.end < span_.start) {
    notes_.push_back(fmt::format("The journal holds nothing of that stretch: it goes from {} to {}.", time_text({}),
                                 time_text(end)));
  }
}

Time JournalReader::time_of(const Stretch::Bound& bound, bool is_start, Time end) {
  if (const auto* const offset = std::get_if<Duration>(&bound)) return *offset < 0s ? end + *offset : Time{*offset};
  // Dates may go back, if a clock was set or an older recording added. The stretch then holds all that might be meant.
  const Date date = std::get<Date>(bound);
  std::optional<Time> found;
  std::optional<Origin> last;
  const auto consider = [&](Time next) {
    if (!last || !last->utc) return;
    const Time time = last->time + time_between(*last->utc, date);
    if (is_start && !found && time <= next) found = std::max(time, last->time);
    if (!is_start && time >= last->time) found = std::min(time, next);
  };
  bool has_dates = false;
  for (Database::Rows row = database_->query(
           "SELECT time_ns, utc_us FROM minute UNION ALL SELECT start_ns, start_us FROM run ORDER BY 1");
       row.next();) {
    const Origin next{row.take<Time>(), 1, row.take<std::optional<Date>>()};
    consider(next.time);
    last = next;
    has_dates = has_dates || next.utc;
  }
  consider(end);
  if (last && !has_dates)
    throw DatabaseFailure("it has no dates, so give --from and --to as times from its start, such as 2h");
  return found.value_or(is_start ? end + 1s : Time{-1s});
}

Origin JournalReader::dated(Time time) {
  Database::Rows row = database_->query(
      "SELECT * FROM (SELECT time_ns, utc_us FROM minute WHERE time_ns <= ?1 ORDER BY 1 DESC LIMIT 1) "
      "UNION ALL SELECT start_ns, start_us FROM run WHERE start_ns <= ?1 ORDER BY 1 DESC",
      time);
  return row.next() ? Origin{row.take<Time>(), 1, row.take<std::optional<Date>>()}.moved_to(time) : Origin{time};
}

std::string JournalReader::time_text(Time time) {
  const std::optional<Date> date = dated(time).utc;
  return date ? local_text(*date, local_offset, false) : fmt::format("{:.0f} s", to_seconds(time));
}

// The frame in which a device gave its long address is most often before the stretch.
void JournalReader::resolve_polling_addresses() {
  std::vector<std::string>& names = options_.filter.devices;
  for (const std::string& name : std::vector{names}) {
    for (Database::Rows row = database_->query("SELECT DISTINCT address FROM device WHERE polling_address = ?",
                                               parse_all<unsigned>(name));
         row.next();) {
      names.push_back(address_text(row.take<link::Address>()));
    }
  }
}

void JournalReader::write_notes() {
  for (const std::string_view what : {"frames", "minutes", "episodes"}) {
    const std::optional<Time> until = dropped_until(what);
    if (!until || *until < span_.start) continue;
    notes_.push_back(fmt::format("A limit has dropped the journal's {} up to {}.", what == "minutes" ? "trends" : what,
                                 time_text(*until)));
  }
  if (database_->one<int>("SELECT 1 FROM run WHERE is_filtered AND end_ns >= ? AND start_ns <= ?", span_.start,
                          span_.end)) {
    notes_.emplace_back("The journal was written through a filter, so it may lack frames and episodes.");
  }
  for (Database::Rows row = database_->query("SELECT DISTINCT profile FROM device WHERE profile != ''"); row.next();) {
    const auto name = row.take<std::string>();
    if (catalog_.named(name) == nullptr)
      notes_.push_back(fmt::format("To show the fields of profile {}, give its file with --profile.", printable(name)));
  }
}

bool JournalReader::is_wanted(int channel) const {
  return options_.channels.empty() || std::ranges::count(options_.channels, channel) > 0;
}

TimeSpan JournalReader::minutes_span() {
  if (span_.end < span_.start) return span_;
  return {database_->one<Time>("SELECT max(time_ns) FROM minute WHERE time_ns <= ?", span_.start).value_or(span_.start),
          span_.end};
}

std::optional<Time> JournalReader::dropped_until(std::string_view what) {
  return database_->one<Time>("SELECT until_ns FROM dropped WHERE what = ?", what);
}

Ending JournalReader::sum_up(std::vector<Episode>& episodes) {
  Ending ending{.audio_length = std::max(span_.length(), Duration{}), .start = dated(span_.start)};
  if (span_.end < span_.start) return ending;
  FrameChooser chooser{options_.filter};
  StretchFilter stretch{span_, [&](const Event& event) {
                          const auto& episode = std::get<Episode>(event);
                          if (!is_wanted(episode.origin.channel) && episode.code != episode::kNotListening) return;
                          count_episode(episode, span_, ending);
                          if (chooser.passes(event)) episodes.push_back(episode);
                        }};
  for (const Episode& episode : journal::episodes_in(*database_, span_)) stretch.push(episode);
  // What a filter hid from the journal may have been anything.
  ending.troubles += database_
                         ->one<int>("SELECT count(*) FROM run WHERE is_filtered AND end_ns >= ? AND start_ns <= ?",
                                    span_.start, span_.end)
                         .value_or(0);

  std::map<std::tuple<int, bool, std::optional<link::Address>, std::string>, Talker> talkers;
  journal::each_talker(*database_, minutes_span(), [&](Time /*minute*/, const Talker& talker) {
    const bool is_last = talker.name == "unidentified";
    if (is_wanted(talker.channel))
      merge(talkers[{talker.channel, is_last, talker.address, talker.address ? "" : talker.name}], talker);
  });
  for (const auto& [key, talker] : talkers) {
    ending.talkers.push_back(talker);
    auto device =
        talker.address ? journal::device_at(*database_, talker.channel, *talker.address, catalog_) : std::nullopt;
    if (device) ending.devices.push_back({talker.channel, std::move(*device)});
  }
  return ending;
}

void JournalReader::guard(const std::function<void()>& work) const {
  try {
    work();
  } catch (const DatabaseFailure& failure) {
    throw Failure(fmt::format("cannot read journal {}: {}", path_, failure.what()));
  }
}

}  // namespace hartwave
