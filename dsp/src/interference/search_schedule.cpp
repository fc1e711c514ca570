#include "interference/search_schedule.hpp"

#include <algorithm>

#include "interference/tone_finder.hpp"

namespace hartwave::dsp {

void SearchSchedule::note_character(Index now, bool is_sure, float power) {
  // With each character, so that a weak sender is forgotten after some hundreds of others.
  constexpr float kLevelRise = 1.01F;
  (is_sure ? last_sure_ : last_unsure_) = now;
  if (last_sure_ - last_unsure_ > kSlice)
    weakest_power_ = weakest_power_ > 0 ? std::min(kLevelRise * weakest_power_, power) : power;
}

void SearchSchedule::note_success(Index now) {
  last_activity_ = now;
  failures_ = 0;
}

bool SearchSchedule::is_due(Index now, Index slice_end, bool has_paused, bool is_cleaning) {
  constexpr Index kMostEagerFailures = 20;
  const bool is_healthy = now - last_sure_ < 2 * kInterval && now - last_unsure_ > kInterval;
  const bool ended_well = last_sure_ > last_unsure_ && last_activity_ - last_sure_ < kInterval / 4;
  const bool is_quiet = ended_well || now - last_activity_ > ToneFinder::kLongestWindow;

  if (is_healthy) failures_ = 0;
  if (has_paused && is_healthy) return false;
  if (has_paused && is_quiet && slice_end % (8 * kInterval) != 0) return false;
  // In white noise, no search ever finds anything.
  return ++failures_ <= kMostEagerFailures || is_quiet || is_cleaning || failures_ % 3 == 0;
}

}  // namespace hartwave::dsp
