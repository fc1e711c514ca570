#include "simulation/player.hpp"

#include <algorithm>
#include <cmath>

#include "simulation/factory.hpp"
#include "text.hpp"

namespace hartwave::stack {
namespace {

std::string one_of(const std::vector<std::string>& names, const Node& typed, const std::string& kind) {
  const auto found = std::ranges::find_if(names, [&](const auto& name) { return same_words(name, typed.text()); });
  if (found == names.end()) {
    typed.fail("unknown " + kind + ' ' + in_quotes(typed.text()) + "; this device has " + joined(names, " and "));
  }
  return *found;
}

void check_is_setting(const Store& store, const Node& entry) {
  if (!store.is_shown(entry.key())) return;
  entry.fail("the device calculates " + in_quotes(entry.key()) + R"( itself, from "level", "faults" and its settings)");
}

}  // namespace

double Player::Ramp::at(Time time) const {
  return time >= span.end ? to : std::lerp(from, to, to_seconds(time - span.start) / to_seconds(span.length()));
}

Player::Player(const Script& script, Store& store, Instrument& instrument)
    : store_{store}, instrument_{instrument}, level_{.to = store.number("pv")} {
  // Showing the measurements once reveals which fields they are.
  instrument_.show(0);
  for (const Node& entry : script.settings) check_is_setting(store_, entry);
  for (const Step& step : script.steps) cues_.push_back(cue_for(step));
}

Player::Cue Player::cue_for(const Step& step) const {
  Cue cue{.at = step.at, .level = step.level, .ramp = step.ramp};
  if (step.faults) {
    auto& faults = cue.faults.emplace();
    for (const Node& name : *step.faults) faults.push_back(one_of(instrument_.fault_names(), name, "fault"));
  }
  for (const Node& entry : step.settings) {
    check_is_setting(store_, entry);
    cue.settings.emplace(entry.key(), read_setting(store_, entry));
  }
  if (step.action) {
    std::vector<std::string> actions = instrument_.traits().actions;
    actions.emplace_back("power-off");
    actions.emplace_back("power-on");
    cue.action = one_of(actions, *step.action, "action");
  }
  return cue;
}

void Player::run_until(Time until) {
  const auto next_cue_time = [&] { return next_cue_ < cues_.size() ? cues_[next_cue_].at : Time::max(); };
  for (Time next; (next = std::min(next_sample_, next_cue_time())) <= until;) {
    now_ = next;
    while (next_cue_time() == now_) play(cues_[next_cue_++]);
    if (next_sample_ == now_) next_sample_ += instrument_.traits().sample_period;
    if (has_power_) instrument_.sample(level_.at(now_), now_);
  }
  now_ = std::max(now_, until);
}

void Player::play(const Cue& cue) {
  if (cue.level) level_ = {{now_, now_ + cue.ramp}, level_.at(now_), *cue.level};
  if (cue.faults) instrument_.set_faults(*cue.faults);
  for (const auto& [name, value] : cue.settings) store_.set(name, value);
  if (cue.action == "power-on") return restart();
  if (cue.action.empty() || !has_power_) return;

  // An action meets the level and the faults of its own step.
  instrument_.sample(level_.at(now_), now_);
  if (cue.action == "power-off") {
    has_power_ = false;
  } else {
    instrument_.act(cue.action, now_);
  }
}

void Player::restart() {
  has_power_ = true;
  silent_until_ = now_ + instrument_.traits().silence_after_power_on;
  ++restarts_;
  instrument_.power_on(now_);
  instrument_.sample(level_.at(now_), now_);
}

}  // namespace hartwave::stack
