#include "episodes/episode_book.hpp"

#include <algorithm>
#include <utility>

#include "episodes/sentences.hpp"

namespace hartwave {
namespace {

using namespace std::chrono_literals;

/// What has come back this often, each time within kLongHold, is flickering slowly, and is given a hold to match.
constexpr int kMaxRelapses = 10;
constexpr Duration kLongHold = 10min;
/// A spell or a pause that is this much longer than those before it is no flicker.
constexpr int kSteadyRatio = 4;
constexpr std::size_t kMaxDetails = 8;

}  // namespace

bool EpisodeBook::is_open(const Key& key) const {
  const auto found = tracks_.find(key);
  return found != tracks_.end() && found->second.episode;
}

void EpisodeBook::raise(const Key& key, const Rules& rules, const Evidence& evidence) {
  Track& track = tracks_[key];
  const Duration pause = track.cleared ? evidence.since - *track.cleared : Duration::max();
  if (!track.episode) {
    const bool is_relapse = pause < kLongHold;
    track = {.rules = rules,
             .details = evidence.details,
             .relapses = is_relapse ? track.relapses + 1 : 0,
             .longest_pause = is_relapse ? std::max(track.longest_pause, pause) : Duration{}};
    if (pause < kUsualHold) track.rules.hold = std::max(rules.hold, kUsualHold);
    if (track.relapses >= kMaxRelapses)
      track.rules.hold = std::clamp(kSteadyRatio * track.longest_pause, track.rules.hold, kLongHold);
    begin(key, track, evidence.since, evidence.device);
  } else if (track.cleared && pause > rules.slack) {
    close_spell(track, *track.cleared);
    track.spell_start = evidence.since;
  }
  track.cleared.reset();
  track.spell_count += evidence.count;

  Episode& episode = track.episode.value();
  if (evidence.device) episode.device = evidence.device;
  const std::optional<Reading>& reading = evidence.reading;
  if (reading && (!episode.peak || reading->value > episode.peak->value)) episode.peak = reading;
  // A finding's text differs each time, in its measurements alone.
  if (!has_own_sentences(key.code)) return;
  for (const std::string& detail : evidence.details) {
    if (track.details.size() < kMaxDetails && std::ranges::count(track.details, detail) == 0) {
      track.details.push_back(detail);
    }
  }
}

void EpisodeBook::clear(const Key& key, Time time, std::string_view remark) {
  const auto found = tracks_.find(key);
  if (found == tracks_.end() || found->second.cleared) return;
  Track& track = found->second;
  track.cleared = std::max(time, track.spell_start);
  timed_.emplace(key, &track);
  track.remark = remark;
  track.frames_since = 0;
  if (track.rules.hold == 0s) tell_end(track, Episode::State::kEnd, *track.cleared);
}

void EpisodeBook::prolong(const Key& key, Time time) {
  for (const auto& [other, each] : timed_) {
    Track& track = *each;
    if (other.channel != key.channel || other.code != key.code || !track.episode || !track.cleared) continue;
    track.cleared = std::max(*track.cleared, time);
    track.frames_since = 0;
  }
}

void EpisodeBook::add_moment(const Key& key, Time time, std::optional<Subject> device, std::string text) {
  const Origin origin = queue_.dated(time, key.channel);
  queue_.add(
      Episode{origin, Episode::State::kMoment, ++last_id_, key.code, std::move(text), std::move(device), origin});
}

void EpisodeBook::count_frame(int channel) {
  for (const auto& [key, track] : timed_) {
    if (key.channel == channel && track->frames_since < track->rules.min_frames) ++track->frames_since;
  }
}

void EpisodeBook::advance(Time now) {
  for (auto each = timed_.begin(); each != timed_.end();) {
    const Key& key = each->first;
    Track& track = *each->second;
    const Duration clear_for = now - track.cleared.value_or(now);
    if (!track.episode && clear_for > kLongHold) {
      tracks_.erase(key);
      each = timed_.erase(each);
      continue;
    }
    if (track.episode && !track.cleared) split_if_steady(key, track, now);
    if (track.episode && track.cleared && clear_for >= track.rules.hold &&
        track.frames_since >= track.rules.min_frames) {
      tell_end(track, Episode::State::kEnd, *track.cleared);
    }
    ++each;
  }
}

void EpisodeBook::finish(Time now) {
  std::map<std::int64_t, Track*> by_id;
  for (auto& [key, track] : tracks_) {
    if (track.episode) by_id.emplace(track.episode->id, &track);
  }
  for (const auto& [id, each] : by_id) {
    Track& track = *each;
    const bool has_ended = track.cleared && track.frames_since >= track.rules.min_frames &&
                           (track.rules.slack == 0s || now - *track.cleared > track.rules.slack);
    tell_end(track, has_ended ? Episode::State::kEnd : Episode::State::kOpen, has_ended ? *track.cleared : now);
  }
}

Time EpisodeBook::first_pending_end() const {
  Time first = Time::max();
  for (const auto& [key, track] : timed_) {
    if (track->episode && track->cleared && track->rules.hold <= kUsualHold) first = std::min(first, *track->cleared);
  }
  return first;
}

void EpisodeBook::begin(const Key& key, Track& track, Time start, std::optional<Subject> device) {
  const Origin origin = queue_.dated(start, key.channel);
  Episode episode{.origin = origin, .id = ++last_id_, .code = key.code, .device = std::move(device), .start = origin};
  episode.text = sentence_of(episode, track.details, 0);
  queue_.add(episode);
  track.episode = std::move(episode);
  track.spell_start = start;
}

void EpisodeBook::close_spell(Track& track, Time end) {
  Episode& episode = track.episode.value();
  episode.length += end - track.spell_start;
  episode.count += std::max<std::int64_t>(std::exchange(track.spell_count, 0), 1);
  ++track.spells;
  track.longest_spell = std::max(track.longest_spell, end - track.spell_start);
  track.last_spell_end = end;
}

// Otherwise a device that had missed a reply now and then could die with no new word of it.
void EpisodeBook::split_if_steady(const Key& key, Track& track, Time now) {
  if (track.spells == 0 || now - track.spell_start <= std::max(kUsualHold, kSteadyRatio * track.longest_spell)) return;
  Episode earlier = track.episode.value();
  earlier.state = Episode::State::kEnd;
  earlier.origin = earlier.end.emplace(queue_.dated(track.last_spell_end, key.channel));
  earlier.text = sentence_of(earlier, track.details, std::exchange(track.spells, 0));
  queue_.add(earlier);
  track.longest_spell = {};
  track.rules.hold = kUsualHold;
  begin(key, track, track.spell_start, earlier.device);
}

void EpisodeBook::tell_end(Track& track, Episode::State state, Time time) {
  close_spell(track, std::max(time, track.spell_start));
  Episode episode = std::exchange(track.episode, std::nullopt).value();
  episode.state = state;
  episode.origin = queue_.dated(time, episode.origin.channel);
  if (state == Episode::State::kEnd) episode.end = episode.origin;
  episode.text = sentence_of(episode, track.details, track.spells);
  if (episode.end && !track.remark.empty()) episode.text += ' ' + track.remark;
  queue_.add(std::move(episode));
}

}  // namespace hartwave
