#include "devices/state.hpp"

#include <fmt/format.h>

#include "analysis/dates.hpp"
#include "analysis/words.hpp"

namespace hartwave {
namespace {

using Code = DeviceState::Code;
using Reason = Decision::Reason;
using stack::Condition;

struct StateOfCondition {
  Condition condition;
  Code code;
  std::string_view sentence;
};

/// The gravest comes first.
constexpr std::array kStatesOfConditions{
    StateOfCondition{Condition::kAlarm, Code::kAlarm, "It is in alarm"},
    StateOfCondition{Condition::kFault, Code::kDeviceFault, "It reports a fault"},
    StateOfCondition{Condition::kInhibited, Code::kInhibited, "It is inhibited or in test"},
    StateOfCondition{Condition::kOutOfRange, Code::kOutOfRange, "Its reading is out of range"}};

Reason why_unknown(const DeviceEvidence& evidence, Time now) {
  if (!evidence.last_reply) return Reason::kNeverAnswered;
  if (evidence.silence == DeviceEvidence::Silence::kNotListening) return Reason::kNotListening;
  if (evidence.silence == DeviceEvidence::Silence::kNoReply) return Reason::kNoReply;
  if (evidence.measuring.hindrance(now) != nullptr) return Reason::kHindered;
  return evidence.measuring.has_measured() ? Reason::kReadingIsOld : Reason::kNoReadingYet;
}

/// What is missing for a device that measures, and of which nothing says "no".
Reason what_is_missing(const DeviceEvidence& evidence, Time now) {
  if (evidence.unexplained.since()) return Reason::kStatusWaits;
  if (!evidence.current.misfit().empty()) return Reason::kCurrentMisfits;
  if (!evidence.plausibility.doubt().empty()) return Reason::kImplausible;
  if (evidence.unexplained.alert().holds(now)) return Reason::kAlert;
  const Freshness* const alarm_free = evidence.signs.alarm_free();
  if (!evidence.may_be_detector() || (alarm_free != nullptr && alarm_free->holds(now))) return Reason::kAllIsKnown;
  const bool may_be_next = alarm_free != nullptr && alarm_free->until() == Time::min() && !evidence.status.length();
  return may_be_next ? Reason::kAlarmNotAskedYet : Reason::kAlarmNotKnown;
}

/// The first time at which something that holds now runs out.
Time next_change(const DeviceEvidence& evidence, Time now, Code code) {
  Time next = Time::max();
  const auto consider = [&](const Freshness* freshness) {
    if (freshness != nullptr && freshness->holds(now)) next = std::min(next, freshness->until());
  };
  consider(&evidence.status);
  if (code == Code::kClear || code == Code::kAnswering) consider(&evidence.measuring.yes());
  if (code == Code::kClear) consider(evidence.signs.alarm_free());
  if (code == Code::kAnswering) consider(&evidence.unexplained.alert());
  return next;
}

std::string conditions_text(const DeviceEvidence& evidence) {
  std::vector<std::string> sentences;
  const auto add = [&](std::string_view sentence, const std::vector<std::string>& reasons) {
    sentences.push_back(fmt::format("{}{}.", sentence, reasons.empty() ? "" : " (" + join(reasons, ", ") + ')'));
  };
  for (const auto& [condition, code, sentence] : kStatesOfConditions) {
    if (evidence.shows(condition)) add(sentence, evidence.reasons_for(condition));
  }
  if (evidence.unexplained.is_lasting())
    add("It has an unknown status, which may be an alarm", evidence.unexplained.contents());
  return join(sentences, " ");
}

std::string missing_alarm_text(const DeviceEvidence& evidence, Time now) {
  const std::vector<std::string> commands = evidence.signs.missing_alarm_commands(now);
  if (commands.empty() && evidence.signs.has_level())
    return "No recent reading can be compared with --alarm-at: check the unit, and that the level is within the range.";
  if (commands.empty())
    return "The received frames do not show whether the device is in alarm: give its alarm level with --alarm-at.";
  return fmt::format("Only command {} reliably shows its alarm, and no recent reply to that command was received.",
                     join(commands, ", ", " and "));
}

std::string hindrance_text(const Measuring& measuring, Time now) {
  const Measuring::Hindrance& hindrance = *measuring.hindrance(now);
  if (!measuring.has_measured()) return "It has given no reading yet. It gives " + hindrance.text + '.';
  if (now - hindrance.since < std::chrono::seconds{1}) return "It gives " + hindrance.text + '.';
  return fmt::format("It has given {} for {}.", hindrance.text, length_text(now - hindrance.since));
}

}  // namespace

Decision decide_state(const DeviceEvidence& evidence, Time now) {
  const bool is_heard = evidence.status.holds(now) && evidence.silence == DeviceEvidence::Silence::kNoCause;
  const auto* const gravest = std::ranges::find_if(
      kStatesOfConditions, [&](const StateOfCondition& each) { return evidence.shows(each.condition); });

  Decision decision;
  if (is_heard && gravest != kStatesOfConditions.end()) {
    decision = {gravest->code, Reason::kCondition};
  } else if (is_heard && evidence.unexplained.is_lasting()) {
    decision = {Code::kMoreStatus, Reason::kCondition};
  } else if (is_heard && evidence.measuring.holds(now)) {
    decision.reason = what_is_missing(evidence, now);
    decision.code = decision.reason == Reason::kAllIsKnown ? Code::kClear : Code::kAnswering;
  } else {
    decision = {Code::kUnknown, why_unknown(evidence, now)};
  }
  if (evidence.shows(Condition::kAlarm)) decision.is_in_alarm = true;
  if (decision.code == Code::kClear && evidence.is_detector()) decision.is_in_alarm = false;
  decision.until = next_change(evidence, now, decision.code);
  return decision;
}

std::string explain_state(const Decision& decision, const DeviceEvidence& evidence, Time now) {
  const auto unknown = [&](const std::string& sentence) {
    return decision.is_in_alarm ? sentence + " It was in alarm when that was last known." : sentence;
  };
  switch (decision.reason) {
    case Reason::kAllIsKnown:
      return evidence.is_detector()
                 ? "It measures, is in service, and is not in alarm."
                 : "It measures and is in service. It is not treated as a detector, so alarms are not checked.";
    case Reason::kCondition:
      return conditions_text(evidence);
    case Reason::kNeverAnswered:
      return evidence.unanswered > 2 ? "It was polled repeatedly, and has never answered."
                                     : "It was polled, and has never answered.";
    case Reason::kNotListening:
      return unknown("It has not been heard since hartwave stopped listening.");
    case Reason::kNoReply:
      return unknown("It does not answer.");
    case Reason::kHindered:
      return unknown(hindrance_text(evidence.measuring, now));
    case Reason::kNoReadingYet:
      return unknown("No reading has been heard from it yet.");
    case Reason::kReadingIsOld:
      return unknown("No reading has been heard from it lately.");
    case Reason::kStatusWaits:
      return "It has additional status, which no master has read yet.";
    case Reason::kCurrentMisfits:
      return evidence.current.misfit();
    case Reason::kImplausible:
      return evidence.plausibility.doubt();
    case Reason::kAlert:
      return "Its extended status says: " + evidence.unexplained.alert_text() + '.';
    default:
      return missing_alarm_text(evidence, now);
  }
}

}  // namespace hartwave
