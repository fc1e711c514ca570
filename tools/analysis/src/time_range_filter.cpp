#include "analysis/time_range_filter.hpp"

#include <algorithm>
#include <utility>

#include "analysis/dates.hpp"
#include "analysis/episode_codes.hpp"
#include "analysis/words.hpp"

namespace hartwave {

void TimeRangeFilter::advance(Time now) {
  if (now < span_.start || std::exchange(has_started_, true)) return;
  for (const auto& [id, begin] : begun_) pass(begin);
  for (auto& [place, state] : std::exchange(states_, {})) {
    state.origin = state.origin.moved_to(span_.start);
    if (!state.same_as) sink_(state);
  }
}

void TimeRangeFilter::push(const Event& event) {
  const Time time = origin_of(event).time;
  advance(time);
  if (const auto* const state = std::get_if<DeviceState>(&event); state != nullptr && !has_started_)
    states_.insert_or_assign({state->origin.channel, state->device.address}, *state);
  const auto* const episode = std::get_if<Episode>(&event);
  if (episode != nullptr && episode->state != Episode::State::kMoment) return push_episode(*episode);
  // What is said of the whole input is true of any stretch.
  if (episode != nullptr && (episode->code == episode::kInputFlaw || episode->code == episode::kInputNote))
    return pass(*episode);
  if (time >= span_.start && time <= span_.end) sink_(event);
}

void TimeRangeFilter::push_episode(const Episode& episode) {
  if (episode.start.time > span_.end) return;
  if (episode.state == Episode::State::kBegin) {
    begun_.emplace(episode.id, episode);
    if (has_started_) pass(episode);
    return;
  }
  const auto begin = begun_.extract(episode.id);
  if (!has_started_ || begin.empty()) return;
  const bool outlasts = episode.end.value_or(episode.origin).time > span_.end;
  pass(outlasts ? left_open(begin.mapped(), episode.origin.moved_to(span_.end), true) : episode);
}

void TimeRangeFilter::pass(Episode episode) const {
  episode.origin = episode.origin.moved_to(std::clamp(episode.origin.time, span_.start, span_.end));
  sink_(episode);
}

Episode left_open(Episode begin, const Origin& now, bool goes_on) {
  begin.state = Episode::State::kOpen;
  begin.origin = {now.time, begin.origin.channel, now.utc};
  begin.length = now.time - begin.start.time;
  begin.text += goes_on ? " It continued after the chosen time range." : no_end_text(length_text(begin.length));
  return begin;
}

}  // namespace hartwave
