#include "hartwave/analysis/analyser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <map>
#include <utility>

#include "analysis/monitor.hpp"
#include "diagnosis/diagnostician.hpp"
#include "echoes.hpp"
#include "hartwave/link/listener.hpp"

namespace hartwave {
namespace {

constexpr Duration kLiveNoSignalTime = std::chrono::seconds{10};

/// A carrier that is on so near to the input's start or end was cut there.
constexpr Duration kEdgeOfInput = 2 * kBitTime;

/// A burst that is whole, and wrong, was sent so even if it lies at an edge of the input.
bool is_cut_by_edge(const Hearing& hearing, Time end) {
  const HeardBurst& burst = hearing.burst;
  if (burst.integrity == link::Integrity::kOk || !burst.other_framing.empty()) return false;
  const auto lacks = [&](link::Problem problem) { return !hearing.frame || hearing.frame->has(problem); };
  if (burst.signal.span.end + kEdgeOfInput > end &&
      (lacks(link::Problem::kTruncated) || lacks(link::Problem::kNoStart) || burst.unsent_bits))
    return true;
  return burst.signal.span.start < Time{kEdgeOfInput} && lacks(link::Problem::kNoStart);
}

std::string text_of(const Dropout& dropout, int sample_rate_hz) {
  const double lost_s = static_cast<double>(dropout.lost_samples) / sample_rate_hz;
  if (dropout.cause == Dropout::Cause::kStall) {
    return fmt::format("The sound card delivered no audio for {:.1f} s: check its cable and its power.", lost_s);
  }
  const std::string loss = lost_s > 0 ? fmt::format("{:.0f} ms of audio were lost", 1000 * lost_s)
                                      : "some audio was lost, so later timestamps are too early";
  return fmt::format("The computer did not keep up, and {}: close other programs.", loss);
}

}  // namespace

class Analyser::State {
 public:
  State(AudioFormat format, const AnalysisOptions& options, const stack::Catalog& catalog, EventSink sink)
      : format_(format),
        catalog_(catalog),
        receiver_(options.receiver),
        window_samples_(Diagnostician::window_samples(format.sample_rate_hz)),
        monitor_(options, std::move(sink), Scale{options.full_scale_v ? options.full_scale_v : format.full_scale_v}) {
    if (options.full_scale_v) format_.full_scale_v = options.full_scale_v;
    for (int channel = 1; channel <= format.channels; ++channel) {
      if (options.channels.empty() || std::ranges::count(options.channels, channel) > 0) add_loop(channel, catalog);
    }
  }

  [[nodiscard]] std::size_t loop_count() const { return loops_.size(); }
  [[nodiscard]] const Monitor& monitor() const { return monitor_; }
  void go_live() {
    is_live_ = true;
    monitor_.go_live();
  }

  // Blocks are cut at the edges of the diagnosis' windows, so that it sees the same whatever their size.
  void push(const AudioBlock& block) {
    if (loops_.empty()) return;
    if (block.date) monitor_.set_date(time_of(static_cast<std::int64_t>(samples_seen_)), *block.date);
    resume();
    for (const Dropout& dropout : block.dropouts) held_.emplace(Origin{time_of(dropout.at_sample)}, dropout);
    for (std::span rest = block.samples; std::ssize(rest) >= format_.channels;) {
      const std::size_t count =
          std::min<std::uint64_t>(rest.size() / format_.channels, window_samples_ - samples_seen_ % window_samples_);
      samples_seen_ += count;
      const bool ends_window = samples_seen_ % window_samples_ == 0;
      for (Loop& loop : loops_) {
        hear(loop, channel_of(rest.first(count * format_.channels), format_.channels, loop.channel, one_channel_),
             ends_window);
      }
      rest = rest.subspan(count * format_.channels);
      release_before(settled(&link::Listener::latest_settled));
      const Time now = std::max(released_, settled(&link::Listener::settled));
      if (ends_window) review({.now = now, .is_no_signal_due = is_live_ && now >= Time{kLiveNoSignalTime}});
    }
  }

  void remark(const std::string& text, bool is_flaw) { remarks_.emplace_back(text, is_flaw); }

  Ending finish() {
    resume();
    const Time end = time_of(static_cast<std::int64_t>(samples_seen_));
    end_ = end;
    for (Loop& loop : loops_) {
      loop.listener.finish();
      loop.diagnostician.hear(loop.window, loop.listener.receiver(), true);
    }
    release_before(Time::max());
    review({.now = end, .is_end = true, .is_no_signal_due = true});
    for (const auto& [text, is_flaw] : remarks_) monitor_.remark(text, is_flaw);
    Ending ending = monitor_.finish(end);
    for (const Loop& loop : loops_) {
      if (!loop.has_frames && loops_.size() > 1) ending.silent_channels.push_back(loop.channel);
    }
    return ending;
  }

 private:
  struct Loop {
    int channel;
    link::Listener listener;
    stack::Interpreter interpreter;
    Diagnostician diagnostician;
    BurstExaminer examiner;
    std::vector<float> window;  ///< Its first part, when it comes in pieces.
    bool has_frames = false;
  };
  struct HeldHearing {
    Loop* loop;
    Hearing hearing;
  };

  void add_loop(int channel, const stack::Catalog& catalog) {
    const auto on_frame = [this, index = loops_.size()](const link::HeardFrame& heard) {
      Loop& loop = loops_[index];
      hold(loop, {{heard.span.start, loop.channel}, loop.examiner.examine(loop.listener.receiver(), heard), heard});
    };
    loops_.push_back({channel, link::Listener(format_.sample_rate_hz, on_frame, receiver_), stack::Interpreter(catalog),
                      Diagnostician(format_)});
    Loop& loop = loops_.back();
    loop.listener.watch_unread([&loop](TimeSpan burst) { loop.diagnostician.hear_unread(burst); });
    loop.listener.watch_unframed([this, &loop](const dsp::Reading& reading) {
      hold(loop,
           {{reading.signal->span.start, loop.channel}, loop.examiner.examine(loop.listener.receiver(), reading)});
    });
  }

  void resume() {
    if (std::exchange(has_begun_, true)) return;
    for (Loop& loop : loops_) monitor_.resume(loop.channel, catalog_, &loop.interpreter);
  }

  void hear(Loop& loop, std::span<const float> samples, bool ends_window) const {
    loop.listener.push(samples);
    if (samples.size() < window_samples_) {
      loop.window.insert(loop.window.end(), samples.begin(), samples.end());
      samples = loop.window;
    }
    if (!ends_window) return;
    loop.diagnostician.hear(samples, loop.listener.receiver(), false);
    loop.window.clear();
  }

  void hold(Loop& loop, Hearing hearing) {
    // Where the recording begins or ends, it was not the sender that cut the carrier.
    hearing.is_at_edge = is_cut_by_edge(hearing, end_);
    if (hearing.burst.signal.span.end + kEdgeOfInput > end_) hearing.burst.unsent_bits.reset();
    if (hearing.is_at_edge && hearing.frame) hearing.frame->problems.push_back(link::Problem::kInputEdge);
    if (loops_.size() > 1) echoes_.add(hearing);
    const Origin origin = hearing.origin;
    held_.emplace(origin, HeldHearing{&loop, std::move(hearing)});
  }

  [[nodiscard]] Time time_of(std::int64_t sample) const { return time_of_sample(sample, format_.sample_rate_hz); }

  /// Nothing still to be heard, or to be matched with another channel's, starts before this.
  [[nodiscard]] Time settled(Time (link::Listener::*of_one)() const) const {
    Time time = Time::max();
    for (const Loop& loop : loops_) time = std::min(time, (loop.listener.*of_one)());
    return std::max(Time{}, loops_.size() > 1 ? time - Echoes::kReach : time);
  }

  void release_before(Time time) {
    while (!held_.empty() && held_.begin()->first.time < time) {
      auto next = held_.extract(held_.begin());
      released_ = next.key().time;
      if (auto* const held = std::get_if<HeldHearing>(&next.mapped())) {
        release(*held->loop, held->hearing);
      } else {
        release(std::get<Dropout>(next.mapped()));
      }
    }
  }

  void release(const Dropout& dropout) {
    const TimeSpan span{time_of(dropout.at_sample), time_of(dropout.at_sample + dropout.lost_samples)};
    for (const Loop& loop : loops_) {
      monitor_.pass({{span.start, loop.channel},
                     std::string{code_of(Fault::kDropout)},
                     text_of(dropout, format_.sample_rate_hz)});
    }
    monitor_.miss(
        span, loops_.front().channel,
        dropout.cause == Dropout::Cause::kStall ? "the sound card delivered no audio" : "the computer fell behind");
  }

  void release(Loop& loop, Hearing& hearing) {
    const Echoes::Role role = loops_.size() > 1 ? echoes_.judge(hearing) : Echoes::Role::kOriginal;
    if (!hearing.frame && hearing.is_at_edge && loop.has_frames) return loop.diagnostician.hear_cut();
    if (!hearing.frame && role == Echoes::Role::kOriginal) loop.diagnostician.hear(hearing.burst, nullptr);
    if (!hearing.frame || role == Echoes::Role::kBleed) return;

    loop.has_frames = true;
    stack::Message message = loop.interpreter.interpret(*hearing.frame);
    FrameEvent frame{.origin = hearing.origin,
                     .heard = std::move(*hearing.frame),
                     .message = std::move(message),
                     .level_mvpp = Scale{format_.full_scale_v}.mvpp(hearing.burst.signal.level_dbfs)};
    if (role == Echoes::Role::kEcho) {
      loop.diagnostician.hear_echo(frame);
      monitor_.hear_echo(frame);
      return;
    }
    hearing.is_at_edge ? loop.diagnostician.hear_cut() : loop.diagnostician.hear(hearing.burst, &frame);
    monitor_.hear(std::move(frame));
  }

  void review(const Progress& progress) {
    const bool is_any_heard =
        std::ranges::any_of(loops_, [](const Loop& loop) { return loop.diagnostician.hears_something(); });
    // Channels that carry the same audio have the same complaints.
    Complaints said;
    for (Loop& loop : loops_) {
      for (const Complaint& complaint : loop.diagnostician.review(progress, !is_any_heard)) {
        if (std::ranges::count(said, complaint) > 0) continue;
        said.push_back(complaint);
        monitor_.complain({progress.now, loop.channel}, complaint);
      }
    }
    monitor_.advance(progress.now);
  }

  AudioFormat format_;
  stack::Catalog catalog_;
  dsp::ReceiverKind receiver_;
  std::size_t window_samples_;
  Monitor monitor_;
  bool is_live_ = false;
  bool has_begun_ = false;
  std::vector<std::pair<std::string, bool>> remarks_;
  Time end_ = Time::max();  ///< Of the input, once that is known.
  Time released_;           ///< The start of the last event. No finding is dated earlier.
  std::deque<Loop> loops_;  ///< Their listeners point back at them, so they must not move.
  Echoes echoes_;
  /// What a burst that is still being heard might have to precede.
  std::multimap<Origin, std::variant<HeldHearing, Dropout>> held_;
  std::vector<float> one_channel_;
  std::uint64_t samples_seen_ = 0;
};

Analyser::Analyser(AudioFormat format, const AnalysisOptions& options, const stack::Catalog& catalog, EventSink sink)
    : state_(std::make_unique<State>(format, options, catalog, std::move(sink))) {}
Analyser::~Analyser() = default;

std::size_t Analyser::loop_count() const { return state_->loop_count(); }
void Analyser::go_live() { state_->go_live(); }
void Analyser::push(const AudioBlock& block) { state_->push(block); }
Origin Analyser::now() const { return state_->monitor().now(); }
bool Analyser::is_done() const { return state_->monitor().is_done(); }
void Analyser::remark(const std::string& text, bool is_flaw) { state_->remark(text, is_flaw); }
Ending Analyser::finish() { return state_->finish(); }

}  // namespace hartwave
