#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include "analysis/words.hpp"
#include "hartwave/analysis/failure.hpp"
#include "io/input.hpp"
#include "io/journal_writer.hpp"
#include "io/system_clock.hpp"
#include "journal/store.hpp"

namespace hartwave {
namespace {

using namespace std::chrono_literals;
using journal::Batch;

/// A kill is to lose less than a second, and each commit wears a memory card.
constexpr auto kWriteInterval = 800ms;
constexpr auto kRetryInterval = 1s;
constexpr std::size_t kEagerEvents = 1000;
/// What may wait for the disk: 40 minutes of a busy loop's frames, and four minutes of audio. Episodes get more room.
constexpr std::size_t kMaxWaitingFrames = 10'000;
constexpr std::size_t kMaxWaitingEvents = 20'000;
constexpr std::size_t kMaxWaitingClips = 100;
constexpr std::size_t kMaxWaitingMinutes = 5000;

/// A receiver that decodes the clip again must first learn the noise.
constexpr Duration kClipLeadIn = 1s;
constexpr Duration kLeadOut = 1s;
/// How far back an episode's audio goes from when it was found.
constexpr Duration kLongestLookBack = 5s;

/// The audio that an event needs. Nothing for most.
std::optional<TimeSpan> span_to_keep(const Event& event) {
  if (const auto* const frame = std::get_if<FrameEvent>(&event)) {
    const link::HeardFrame& heard = frame->heard;
    return heard.integrity != link::Integrity::kOk && heard.signal ? std::optional{waveform_span_of(heard)}
                                                                   : std::nullopt;
  }
  const auto* const episode = std::get_if<Episode>(&event);
  if (episode == nullptr || episode->state != Episode::State::kBegin) return std::nullopt;
  const Time found = episode->origin.time;
  return TimeSpan{std::max(episode->start.time, found - kLongestLookBack) - 1s, found + 500ms};
}

}  // namespace

class JournalWriter::State {
 public:
  State(const JournalOptions& options, Pace pace, Callbacks callbacks)
      : path_(options.path), pace_(pace), callbacks_(std::move(callbacks)), store_(options), thread_([this] {
          write_until_closed();
        }) {}
  ~State() { close(); }

  // The store never changes what these two read.
  [[nodiscard]] bool has_recording() const { return store_.has_recording(); }
  [[nodiscard]] Memory memory() {
    Memory memory = store_.memory();
    memory.keep = [this](const DeviceMemory& device) {
      const std::lock_guard lock{mutex_};
      waiting_.memories.insert_or_assign({device.channel, device.device.address}, device);
    };
    return memory;
  }

  void expect_audio(const AudioFormat& format, const std::vector<int>& channels) {
    cutter_.emplace(format, channels);
    const std::lock_guard lock{mutex_};
    channels_ = channels;
    for (int channel = 1; channels.empty() && channel <= format.channels; ++channel) channels_.push_back(channel);
    minutes_ = journal::Minutes{Scale{format.full_scale_v}};
  }

  void hear(const AudioBlock& block) {
    if (cutter_) cutter_->push(block.samples);
  }

  void add(const Event& event) {
    const Origin origin = origin_of(event);
    if (const std::optional<TimeSpan> span = cutter_ ? span_to_keep(event) : std::nullopt) keep_audio(origin, *span);
    const auto* const frame = std::get_if<FrameEvent>(&event);
    std::unique_lock lock = wait_for_room();
    advance_to(origin);
    if (frame != nullptr) minutes_.add(*frame);
    if (waiting_.events.size() + writing_events_ >= (frame != nullptr ? kMaxWaitingFrames : kMaxWaitingEvents)) {
      ++lost_events_;
      ++unrecorded_losses_;
      return;
    }
    if (auto* const kept = std::get_if<FrameEvent>(&waiting_.events.emplace_back(event))) {
      kept->heard.characters = std::vector<dsp::Character>{};
    }
    if (waiting_.events.size() == kEagerEvents) changed_.notify_all();
  }

  void advance(const Origin& now) {
    std::unique_lock lock{mutex_};
    advance_to(now);
    const std::optional<std::string> error = error_;
    lock.unlock();
    if (error && pace_ == Pace::kFile) fail(*error);
    if (error.has_value() == std::exchange(has_told_error_, error.has_value())) return;
    callbacks_.tell(
        error ? fmt::format("cannot write to journal {}: {}. Listening goes on, and so do the tries", path_, *error)
              : fmt::format("journal {} is being written again", path_));
  }

  void finish() {
    if (cutter_) cutter_->finish();
    {
      const std::lock_guard lock{mutex_};
      is_whole_ = true;
    }
    close();
    const std::int64_t lost = lost_events_ + std::ssize(waiting_.events);
    if (error_) fail(fmt::format("{}, so it lacks {}", *error_, counted(lost, "event", "events")));
    if (lost > 0)
      throw Failure(fmt::format("journal {} could not be written for so long that it lacks {}", path_,
                                counted(lost, "event", "events")));
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw Failure(fmt::format("cannot write to journal {}: {}", path_, cause));
  }

  // Each run goes on from what the last one knew. A live run is always the latest, whatever the clock says.
  void require_order(std::optional<Date> start) const {
    const std::optional<Date> end = store_.latest_date();
    if (pace_ == Pace::kLive || !start || !end || time_between(*start, *end) <= store_.memory().longest_overlap())
      return;
    fail(fmt::format(
        "the input begins at {}, and the journal already goes up to {}. Add recordings oldest first, or use "
        "another journal",
        local_text(*start, local_offset, false), local_text(*end, local_offset, false)));
  }

  void advance_to(const Origin& now) {
    if (!waiting_.start) {
      require_order(now.moved_to({}).utc);
      waiting_.start = waiting_.now = now.moved_to({});
    }
    if (now.time > waiting_.now.time) waiting_.now = now;
    minutes_.advance(now);
  }

  [[nodiscard]] std::unique_lock<std::mutex> wait_for_room() {
    std::unique_lock lock{mutex_};
    const auto has_room = [&] {
      return waiting_.events.size() < 2 * kEagerEvents && waiting_.clips.size() < kMaxWaitingClips / 2;
    };
    if (pace_ != Pace::kLive && !has_room()) {
      changed_.notify_all();
      changed_.wait(lock, [&] { return error_ || has_room(); });
    }
    return lock;
  }

  void keep_audio(const Origin& origin, TimeSpan span) {
    TimeSpan& last = last_clips_[origin.channel];
    if (span.start >= last.start && span.end <= last.end) return;
    last = {span.start - kClipLeadIn, span.end + kLeadOut};
    cutter_.value().order(origin.channel, last, [this, origin](Clip clip) {
      const std::unique_lock lock = wait_for_room();
      if (waiting_.clips.size() + writing_clips_ < kMaxWaitingClips)
        waiting_.clips.push_back({origin.moved_to(clip.start), std::move(clip)});
    });
  }

  void close() {
    {
      const std::lock_guard lock{mutex_};
      is_closed_ = true;
      changed_.notify_all();
    }
    if (thread_.joinable()) thread_.join();
  }

  Batch take_batch() {
    for (journal::Minute& minute : minutes_.take())
      waiting_.minutes.insert_or_assign(minute.start.time, std::move(minute));
    if (unrecorded_losses_ > 0 && !error_) {
      waiting_.events.emplace_back(
          Finding{waiting_.now, "dropout",
                  fmt::format("The journal could not be written for some time before this, and lacks {}.",
                              counted(std::exchange(unrecorded_losses_, 0), "event", "events"))});
    }
    if (channels_.size() > 1) waiting_.channels = channels_;
    waiting_.is_last = is_whole_ && is_closed_;
    writing_events_ = waiting_.events.size();
    writing_clips_ = waiting_.clips.size();
    return std::exchange(waiting_, Batch{waiting_.start, waiting_.now});
  }

  void put_back(Batch batch) {
    std::ranges::move(waiting_.events, std::back_inserter(batch.events));
    std::ranges::move(waiting_.clips, std::back_inserter(batch.clips));
    while (batch.minutes.size() > kMaxWaitingMinutes) batch.minutes.erase(batch.minutes.begin());
    waiting_.memories.merge(batch.memories);
    batch.memories = std::move(waiting_.memories);
    batch.start = waiting_.start;
    batch.now = waiting_.now;
    waiting_ = std::move(batch);
  }

  void write_until_closed() {
    std::unique_lock lock{mutex_};
    Time written_until = Time::min();
    for (bool is_last = false; !is_last;) {
      changed_.wait_for(lock, error_ ? kRetryInterval : kWriteInterval, [&] {
        return is_closed_ ||
               (!error_ && (waiting_.events.size() >= kEagerEvents || waiting_.clips.size() >= kMaxWaitingClips / 2));
      });
      is_last = is_closed_;
      // A quiet loop is worth a write only now and then, to spare a memory card.
      if (!is_last && !error_ && waiting_.events.empty() && waiting_.clips.empty() &&
          waiting_.now.time < written_until + 1s)
        continue;
      if (!waiting_.start) continue;
      Batch batch = take_batch();
      written_until = batch.now.time;
      changed_.notify_all();
      lock.unlock();
      std::optional<std::string> error;
      try {
        store_.write(batch);
        batch = {};
        store_.trim(is_last);
      } catch (const std::exception& failure) {
        error = failure.what();
      }
      lock.lock();
      writing_events_ = writing_clips_ = 0;
      if (error) put_back(std::move(batch));
      error_ = error;
      changed_.notify_all();
    }
  }

  // The caller's own.
  std::string path_;
  Pace pace_;
  Callbacks callbacks_;
  std::optional<ClipCutter> cutter_;
  std::map<int, TimeSpan> last_clips_;
  bool has_told_error_ = false;

  journal::Store store_;  ///< The thread's own.

  std::mutex mutex_;
  std::condition_variable changed_;
  Batch waiting_;
  std::vector<int> channels_;
  journal::Minutes minutes_{{}};
  std::size_t writing_events_ = 0;
  std::size_t writing_clips_ = 0;
  std::int64_t lost_events_ = 0;
  std::int64_t unrecorded_losses_ = 0;
  std::optional<std::string> error_;
  bool is_whole_ = false;
  bool is_closed_ = false;
  std::thread thread_;
};

std::string fingerprint_of(const std::string& path, std::optional<Date> start, const std::vector<int>& channels) {
  // FNV-1a, eight bytes at a time. std::hash may differ from one build to the next.
  std::uint64_t hash = 0xCBF29CE484222325;
  std::uint64_t size = 0;
  Input input{path};
  std::vector<std::uint64_t> words(1U << 16U);
  const std::span bytes{reinterpret_cast<char*>(words.data()), 8 * words.size()};
  while (const std::size_t count = input.read_some(bytes, static_cast<std::int64_t>(size))) {
    std::ranges::fill(bytes.subspan(count), 0);
    for (const std::uint64_t word : words) hash = (std::rotl(hash, 5) ^ word) * 0x100000001B3;
    size += count;
  }
  std::string text = fmt::format("{:016x} {} {}", hash, size, start ? utc_text(*start) : "-");
  for (const int channel : channels) text += fmt::format(" {}", channel);
  return text;
}

JournalWriter::JournalWriter(const JournalOptions& options, Pace pace, Callbacks callbacks) try
    : state_(std::make_unique<State>(options, pace, std::move(callbacks))) {
} catch (const Failure& failure) {
  throw Failure(fmt::format("cannot write to journal {}: {}", options.path, failure.what()));
}

JournalWriter::~JournalWriter() = default;

bool JournalWriter::has_recording() const { return state_->has_recording(); }
Memory JournalWriter::memory() { return state_->memory(); }

void JournalWriter::expect_audio(const AudioFormat& format, const std::vector<int>& channels) {
  state_->expect_audio(format, channels);
}
void JournalWriter::hear(const AudioBlock& block) { state_->hear(block); }
void JournalWriter::add(const Event& event) { state_->add(event); }
void JournalWriter::advance(const Origin& now) { state_->advance(now); }
void JournalWriter::finish() { state_->finish(); }

}  // namespace hartwave
