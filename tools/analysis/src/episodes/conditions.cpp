#include "episodes/conditions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "analysis/readings.hpp"
#include "stack/codes.hpp"

namespace hartwave {
namespace {

constexpr double kMultidropMa = 4;
constexpr double kSameCurrentMa = 0.1;

/// Nothing if the field cannot say.
std::optional<std::vector<std::string>> reasons_in(const stack::Value& field, const stack::Sign& sign) {
  const double number = number_of(field).value_or(NAN);
  if (std::isnan(number)) return std::nullopt;
  const std::vector<std::string> flags = field.flags.value_or(std::vector<std::string>{});
  const auto labelled = [&] { return field.name + ": " + stack::to_text(field); };
  if (sign.flags.empty() && sign.values.empty() && !sign.at_least && !sign.at_most) {
    return number == 0 || !flags.empty() ? flags : std::vector{labelled()};
  }
  std::vector<std::string> reasons;
  std::ranges::copy_if(flags, std::back_inserter(reasons),
                       [&](const std::string& flag) { return std::ranges::count(sign.flags, flag) > 0; });
  if (std::ranges::count(sign.values, field.text) > 0) reasons.push_back(labelled());
  if (sign.at_least && number >= *sign.at_least)
    reasons.push_back(fmt::format("{} {} or more", field.name, *sign.at_least));
  if (sign.at_most && number <= *sign.at_most)
    reasons.push_back(fmt::format("{} {} or less", field.name, *sign.at_most));
  return reasons;
}

}  // namespace

// From HART 7 on, a master that sends the status back silences its announcement, though the status stays.
void Conditions::hear_request(const stack::Message& message) {
  if (message.command != command::kReadAdditionalStatus || message.fields.empty()) return;
  adopt(message.device.profile);
  for (Watch& watch : watches_) watch.is_announced = false;
}

bool Conditions::hear_answer(const stack::Message& message) {
  adopt(message.device.profile);
  device_status_ = message.status.value_or(stack::Status{}).device_status;
  follow_loop_current(message);
  const bool is_quiet = (device_status_ & (device_status::kMoreStatus | device_status::kMalfunction)) == 0;

  bool tells_of_alarm = false;
  for (Watch& watch : watches_) {
    const stack::Sign& sign = *watch.sign;
    const auto clears_it = [&](const Watch& other) {
      return other.sign->field == sign.cleared_by && other.sign->condition == sign.condition && other.is_fresh &&
             other.reasons.empty();
    };
    const stack::Value* const field = find_field(message, sign.field);
    auto reasons = field != nullptr ? reasons_in(*field, sign) : std::nullopt;
    if (field == nullptr && ((is_quiet && watch.is_announced == true) || std::ranges::any_of(watches_, clears_it))) {
      reasons.emplace();
    }
    // A fault may set the same current as a test does.
    if (sign.condition == stack::Condition::kInhibited && sign.field == "loop_current" && !is_quiet && reasons &&
        !reasons->empty())
      reasons.reset();
    watch.is_fresh = reasons.has_value();
    if (reasons) watch.reasons = std::move(*reasons);
    tells_of_alarm |= watch.is_fresh && sign.condition == stack::Condition::kAlarm;
  }
  if (message.command == command::kReadAdditionalStatus) learn_announcements(is_quiet);
  return tells_of_alarm;
}

std::vector<std::string> Conditions::reasons_for(stack::Condition condition) const {
  std::vector<std::string> reasons;
  for (const Watch& watch : watches_) {
    if (watch.sign->condition == condition) reasons.insert(reasons.end(), watch.reasons.begin(), watch.reasons.end());
  }
  unsigned bits = 0;
  if (condition == stack::Condition::kFault) bits = device_status::kMalfunction;
  if (condition == stack::Condition::kInhibited && !is_multidrop()) bits = device_status::kCurrentFixed;
  if (condition == stack::Condition::kOutOfRange)
    bits = device_status::kPvOutOfLimits | device_status::kCurrentSaturated;
  if ((bits &= device_status_) == 0) return reasons;
  std::ranges::move(stack::device_status_flags({0, static_cast<std::uint8_t>(bits)}), std::back_inserter(reasons));
  return reasons;
}

bool Conditions::has_any() const {
  return std::ranges::any_of(watches_, [](const Watch& watch) { return !watch.reasons.empty(); });
}

void Conditions::adopt(const stack::Profile* profile) {
  if (std::exchange(profile_, profile) == profile) return;
  watches_.clear();
  const stack::Layout& additional = stack::find_command(profile, command::kReadAdditionalStatus)->reply;
  for (const stack::Profile* const source : {profile, stack::built_in_profile("universal")}) {
    if (source == nullptr) continue;
    for (const stack::Sign& sign : source->signs) {
      Watch& watch =
          watches_.emplace_back(Watch{&sign, std::ranges::count(additional, sign.field, &stack::Field::name) > 0});
      if (sign.is_announced || (source->announces_status && watch.is_in_additional_status)) watch.is_announced = true;
    }
  }
}

// A plain master stops asking once the announcement stops, so that may be the only evidence that a sign has cleared.
// It counts where the manual promises it, or where the device was seen to announce that condition and nothing else.
void Conditions::learn_announcements(bool is_quiet) {
  const auto is_shown = [](const Watch& watch) {
    return watch.is_in_additional_status && watch.is_fresh && !watch.reasons.empty();
  };
  std::set<stack::Condition> shown;
  for (const Watch& watch : watches_) {
    if (is_shown(watch)) shown.insert(watch.sign->condition);
  }
  const bool is_only_cause = shown.size() == 1 && (device_status_ & device_status::kMalfunction) == 0;
  for (Watch& watch : watches_) {
    if (is_shown(watch) && (is_quiet || (is_only_cause && !watch.is_announced))) watch.is_announced = !is_quiet;
  }
}

void Conditions::follow_loop_current(const stack::Message& message) {
  const auto number_in = [&](std::string_view name) {
    const stack::Value* const field = find_field(message, name);
    return field != nullptr ? number_of(*field) : std::nullopt;
  };
  if (message.frame && !message.frame->address.is_long) polling_address_ = message.frame->address.value;
  if (const auto address = number_in("polling_address")) polling_address_ = static_cast<unsigned>(*address);
  if (const auto mode = number_in("loop_current_mode")) is_current_mode_on_ = *mode != 0;
  if (const auto current_ma = number_in("loop_current")) current_ma_ = current_ma;
  if ((device_status_ & device_status::kCurrentFixed) == 0) has_moved_current_ = true;
  if (message.command == command::kWritePollingAddress) has_moved_current_ = false;
}

// In multidrop the current is always fixed, and that is no test.
bool Conditions::is_multidrop() const {
  if (has_moved_current_) return false;
  if (is_current_mode_on_) return !*is_current_mode_on_;
  if (polling_address_) return *polling_address_ != 0;
  return !(std::abs(current_ma_.value_or(kMultidropMa) - kMultidropMa) > kSameCurrentMa);
}

}  // namespace hartwave
