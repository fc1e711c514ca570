#include <algorithm>
#include <utility>

#include "analysis/frame_analyser.hpp"
#include "analysis/frame_filter.hpp"
#include "formats/typed_bursts.hpp"
#include "hartwave/analysis/failure.hpp"

namespace hartwave {
namespace {

using namespace std::chrono_literals;

/// Turns a log's stamps into times that never run backwards, and dates.
class LogClock {
 public:
  explicit LogClock(const ExplainSettings& settings) : settings_(settings) {}

  Origin origin_of(const LogStamp& stamp) {
    Date shown = stamp.stamp.shown;
    if (stamp.kind == LogStamp::Kind::kDate) shown = stamp.stamp.in(settings_.zone);
    if (stamp.kind == LogStamp::Kind::kTimeOfDay) {
      // It has passed midnight if it falls back by half a day.
      if (shown + days_ < last_shown_ - 12h) days_ += 24h;
      shown += days_;
    }
    if (std::exchange(is_first_, false) && stamp.kind != LogStamp::Kind::kSeconds) first_ = shown;
    last_shown_ = shown;
    now_ = std::max(now_, Time{time_between(first_, shown)});
    return {now_, 1, date_of(stamp.kind, shown)};
  }

 private:
  [[nodiscard]] std::optional<Date> date_of(LogStamp::Kind kind, Date shown) const {
    const std::optional<Date>& start = settings_.analysis.start_date;
    if (kind == LogStamp::Kind::kDate) return shown;
    if (!start) return std::nullopt;
    if (kind == LogStamp::Kind::kSeconds) return *start + shown.time_since_epoch();
    const Date day = std::chrono::floor<std::chrono::days>(*start + (settings_.zone ? settings_.zone(*start) : 0s));
    return Stamp{day + shown.time_since_epoch()}.in(settings_.zone);
  }

  const ExplainSettings& settings_;
  bool is_first_ = true;
  Date first_;
  Date last_shown_;
  Date::duration days_{};
  Time now_;
};

Ending explain_stamped(const FramesToExplain& frames, const stack::Catalog& catalog, const ExplainSettings& settings,
                       const EventSink& sink) {
  AnalysisOptions options = settings.analysis;
  options.start_date.reset();
  // A log may hold only one side of the conversation, so a missing reply is no finding.
  FrameAnalyser analyser{FrameAnalyser::Requests::kUnchecked, options, catalog, [&](const Event& event) {
                           if (settings.finds_episodes || std::holds_alternative<FrameEvent>(event)) sink(event);
                         }};
  LogClock clock{settings};
  Origin now;
  for (const Burst& burst : frames.bursts) {
    now = clock.origin_of(burst.stamp.value());
    if (now.utc) analyser.monitor().set_date(now.time, *now.utc);
    for (link::HeardFrame& heard : burst.frames()) {
      heard.span = {now.time, now.time};
      analyser.hear(heard);
    }
  }
  for (const LogRemark& remark : frames.remarks) analyser.monitor().remark(remark.text, remark.is_flaw);
  Ending ending = analyser.finish(now.time);
  return settings.finds_episodes ? ending
                                 : Ending{.devices = ending.devices, .frames_left_out = ending.frames_left_out};
}

}  // namespace

bool has_stamps(const std::vector<Burst>& bursts) {
  return std::ranges::all_of(bursts, [&](const Burst& burst) {
    return burst.stamp && bursts.front().stamp && burst.stamp->kind == bursts.front().stamp->kind;
  });
}

Ending explain(const FramesToExplain& frames, const stack::Catalog& catalog, const ExplainSettings& settings,
               const EventSink& sink) {
  if (has_stamps(frames.bursts)) return explain_stamped(frames, catalog, settings, sink);
  const AnalysisOptions& options = settings.analysis;
  if (settings.finds_episodes || !options.alarm_levels.empty() || options.start_date || options.stretch.from ||
      options.stretch.to) {
    throw Failure("--episodes, --alarm-at, --start-time, --from and --to need a log with a time stamp for its frames");
  }

  stack::Interpreter interpreter{catalog};
  FrameChooser chooser{options.filter};
  // Replies are paired with requests by time, so the bursts are timed as if each followed the last at once.
  Time start;
  for (const Burst& burst : frames.bursts) {
    for (const link::HeardFrame& heard : burst.frames(start)) {
      const Event event = FrameEvent{.heard = heard, .message = interpreter.interpret(heard)};
      if (chooser.passes(event)) sink(event);
    }
    start += std::ssize(burst.bytes) * kCharacterTime;
  }
  Ending ending{.frames_left_out = chooser.left_out()};
  for (stack::Device& device : interpreter.devices()) ending.devices.push_back({.device = std::move(device)});
  return ending;
}

}  // namespace hartwave
