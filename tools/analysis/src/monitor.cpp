#include "analysis/monitor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "analysis/dates.hpp"
#include "analysis/episode_codes.hpp"
#include "analysis/frame_filter.hpp"
#include "analysis/readings.hpp"
#include "analysis/stretch_filter.hpp"
#include "analysis/talkers.hpp"
#include "episodes/loop_watch.hpp"
#include "hartwave/analysis/failure.hpp"

namespace hartwave {
namespace {

using namespace std::chrono_literals;

/// A smaller change of the dates is the drift of a clock.
constexpr Duration kSmallestClockStep = 2s;
/// A frame that lost audio cut into, or its missing reply, is complained of within this.
constexpr Duration kAftermath = 3s;
/// The next part of a loss that goes on is given within this.
constexpr Duration kLongestGapInALoss = 2s;
constexpr Duration kSilenceCheckInterval = 1s;
constexpr Duration kStretchOverrun = EpisodeBook::kUsualHold + 5s;

}  // namespace

class Monitor::State {
 public:
  State(const AnalysisOptions& options, EventSink its_sink, Scale scale)
      : stretch(options.stretch),
        has_fixed_date(options.start_date.has_value()),
        chooser(options.filter),
        talkers(scale),
        sink(std::move(its_sink)) {
    if (options.start_date) queue.set_date({}, *options.start_date);
  }

  LoopWatch& loop(int channel) { return loops.try_emplace(channel, book, channel).first->second; }

  void advance(Time time) {
    now = std::max(now, time);
    for (; !steps.empty() && steps.begin()->first <= now; steps.erase(steps.begin())) {
      const auto [when, step] = *steps.begin();
      book.add_moment({1, std::string{episode::kClockStepped}}, when, {},
                      step < 0s ? fmt::format("The computer's clock was set back by {}.", length_text(-step))
                                : fmt::format("The computer's clock jumped {} ahead. If the computer was asleep, "
                                              "nothing was heard in that time.",
                                              length_text(step)));
    }
    if (watches_silence && now >= next_silence_check) {
      next_silence_check = now + kSilenceCheckInterval;
      for (auto& [channel, watch] : loops) watch.check_silence(now);
    }
    book.advance(now);
  }

  void release() { queue.release_until(is_live ? Time::max() : book.first_pending_end()); }

  void enter(const Origin& origin, const Complaint& complaint, bool is_always_told) {
    LoopWatch& watch = loop(origin.channel);
    if (is_always_told || watch.is_news(complaint, origin.time)) {
      queue.add(Finding{origin, std::string{code_of(complaint.fault)}, complaint.text, complaint.device,
                        complaint.unread_burst});
    }
    watch.enter(complaint, origin.time);
    release();
  }

  /// It is made once the input has had its chance to give a date.
  StretchFilter& filter() {
    if (filter_) return *filter_;
    const TimeSpan span{stretch.from ? time_of(*stretch.from) : Time{},
                        stretch.to ? time_of(*stretch.to) : Time::max()};
    if (stretch.from && span.end < span.start) throw Failure("--to is before --from");
    return filter_.emplace(span, [this](const Event& event) { pass_on(event); });
  }

  Stretch stretch;
  bool has_fixed_date;
  bool is_live = false;
  bool watches_silence = true;
  Time now;
  Time next_silence_check;
  Time deaf_until = Time::min();
  std::optional<Time> last_dated;
  std::map<Time, Duration> steps;  ///< Of the clock, until the events have come so far.
  EventQueue queue{[this](const Event& event) { filter().push(event); }};
  EpisodeBook book{queue};
  std::map<int, LoopWatch> loops;
  FrameChooser chooser;
  Talkers talkers;
  Ending ending;
  EventSink sink;

 private:
  [[nodiscard]] Time time_of(const Stretch::Bound& bound) const {
    if (const auto* const offset = std::get_if<Duration>(&bound)) {
      if (*offset < 0s) throw Failure("only in a journal can --from and --to count back from the end");
      return Time{*offset};
    }
    const std::optional<Date> start = queue.dated({}).utc;
    if (!start) throw Failure("--from and --to can be dates only if the input has one: give --start-time");
    return Time{time_between(*start, std::get<Date>(bound))};
  }

  void pass_on(const Event& event) {
    if (const auto* const frame = std::get_if<FrameEvent>(&event)) talkers.count(*frame);
    if (const auto* const episode = std::get_if<Episode>(&event)) count_episode(*episode, filter().span(), ending);
    if (chooser.passes(event)) sink(event);
  }

  std::optional<StretchFilter> filter_;
};

Monitor::Monitor(const AnalysisOptions& options, EventSink sink, Scale scale)
    : state_(std::make_unique<State>(options, std::move(sink), scale)) {}
Monitor::~Monitor() = default;

void Monitor::go_live() { state_->is_live = true; }
void Monitor::ignore_silence() { state_->watches_silence = false; }
void Monitor::expect_frames(int channel) { state_->loop(channel); }

void Monitor::set_date(Time time, Date date) {
  if (state_->has_fixed_date) return;
  const std::optional<Date> expected = state_->queue.dated(time).utc;
  const Duration elapsed = time - std::exchange(state_->last_dated, time).value_or(time);
  state_->queue.set_date(time, date);
  const Duration step = time_between(expected.value_or(date), date);
  // A simulated loop may run far ahead of the clock.
  if (step < kSmallestClockStep && step > -kSmallestClockStep - elapsed) return;
  state_->steps.emplace(time, step);
}

void Monitor::hear(FrameEvent frame) {
  const Origin origin = frame.origin.value_or(Origin{});
  if (frame.heard.has(link::Problem::kCrosstalk)) {
    state_->queue.add(std::move(frame));
    return state_->release();
  }
  LoopWatch& loop = state_->loop(origin.channel);
  state_->advance(origin.time);
  if (state_->watches_silence) loop.check_silence(origin.time);
  // The frame comes before the episodes that it causes.
  FrameEvent& held = state_->queue.add(std::move(frame));
  held.is_alarm_known = loop.hear(held, origin.time);
  const stack::Message& message = held.message;
  if (held.heard.is_usable() && message.status && message.status->is_communication_failure() &&
      message.device.address.is_long) {
    loop.enter({Fault::kNoReply, "A gateway cannot reach a device.", subject_of(message)}, origin.time);
  }
  state_->release();
}

void Monitor::hear_echo(const FrameEvent& frame) {
  const Origin origin = frame.origin.value_or(Origin{});
  if (const auto loop = state_->loops.find(origin.channel); loop != state_->loops.end())
    loop->second.hear_echo(frame, origin.time);
}

void Monitor::complain(const Origin& origin, const Complaint& complaint) {
  const bool may_be_ours = complaint.fault == Fault::kDropout || complaint.fault == Fault::kNoReply;
  if (may_be_ours && complaint.since.value_or(origin.time) < state_->deaf_until + kAftermath) return;
  state_->enter(origin, complaint, false);
}

void Monitor::report(const Origin& origin, const Complaint& complaint) { state_->enter(origin, complaint, true); }

void Monitor::miss(TimeSpan span, int channel, const std::string& cause) {
  const EpisodeBook::Key key{channel, std::string{episode::kNotListening}};
  state_->book.raise(key, {.hold = kLongestGapInALoss, .slack = 1ms}, {.since = span.start, .details = {cause}});
  state_->book.clear(key, span.end);
  state_->deaf_until = span.end;
  for (auto& [number, loop] : state_->loops) loop.excuse_until(span.end);
  state_->release();
}

void Monitor::pass(Finding finding) {
  state_->queue.add(std::move(finding));
  state_->release();
}

void Monitor::advance(Time now) {
  state_->filter();
  state_->advance(now);
  state_->release();
}

Origin Monitor::now() const { return state_->queue.dated(std::min(state_->now, state_->queue.first_held())); }

bool Monitor::is_done() const { return state_->now - kStretchOverrun > state_->filter().span().end; }

Ending Monitor::finish(Time end) {
  state_->advance(end);
  for (auto& [channel, loop] : state_->loops) loop.finish();
  state_->book.finish(state_->now);
  state_->queue.release_until(Time::max());

  const TimeSpan span = state_->filter().span();
  Ending ending = state_->ending;
  ending.start = state_->queue.dated(std::clamp(span.start, Time{}, end));
  ending.audio_length = std::clamp(span.end, ending.start.time, end) - ending.start.time;
  ending.devices = state_->talkers.devices();
  ending.talkers = state_->talkers.list();
  ending.frames_left_out = state_->chooser.left_out();
  return ending;
}

}  // namespace hartwave
