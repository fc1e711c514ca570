#include "episodes/device_watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "analysis/episode_codes.hpp"
#include "analysis/readings.hpp"
#include "analysis/words.hpp"
#include "stack/codes.hpp"

namespace hartwave {
namespace {

using namespace std::chrono_literals;

constexpr Duration kShortestSilence = 30s;
/// A device that was only found by a scan, and never polled, is not missed.
constexpr int kMinAnswersToMiss = 3;
/// A master that sends one write over and over makes one moment, until it has paused for so long.
constexpr Duration kWriteMemory = 10min;
constexpr std::size_t kMaxRecentWrites = 16;
/// A master has had its chance to ask for the additional status after so many answers, and so long.
constexpr int kMaxUnexplainedAnswers = 3;
constexpr Duration kMaxUnexplainedTime = 10s;

struct ConditionCode {
  stack::Condition condition;
  std::string_view code;
  Duration hold;
};

// The end of an alarm is told at once, and two alarms are two episodes.
constexpr std::array kConditionCodes{
    ConditionCode{stack::Condition::kAlarm, episode::kAlarm, 0s},
    ConditionCode{stack::Condition::kFault, episode::kDeviceFault, EpisodeBook::kUsualHold},
    ConditionCode{stack::Condition::kInhibited, episode::kInhibited, 0s},
    ConditionCode{stack::Condition::kOutOfRange, episode::kOutOfRange, 0s}};

std::string setting_text(const stack::Value& field) { return field.name + '=' + stack::to_text(field); }

/// Whatever is not zero in a reply to command 48. With `only_flags`, only the bits that have names.
std::vector<std::string> contents_of(const stack::Message& message, bool only_flags) {
  std::vector<std::string> contents;
  for (const stack::Value& field : message.fields) {
    const auto* const hex = std::get_if<std::string>(&field.value);
    if (field.flags) {
      contents.insert(contents.end(), field.flags->begin(), field.flags->end());
    } else if (!only_flags &&
               (hex != nullptr ? hex->find_first_not_of('0') != std::string::npos : number_of(field) != 0)) {
      contents.push_back(setting_text(field));
    }
  }
  return contents;
}

}  // namespace

bool DeviceWatch::MasterFlag::hear(link::Master master, bool is_set) {
  const std::size_t index = master == link::Master::kPrimary ? 0 : 1;
  if (std::exchange(is_set_.at(index), is_set) || !is_set) return false;
  const bool is_new = has_seen_cause_.at(index);
  if (is_new) has_seen_cause_ = {};
  has_seen_cause_.at(index) = true;
  return is_new;
}

DeviceWatch::DeviceWatch(EpisodeBook& book, int channel, Subject subject, Time now)
    : book_(&book),
      channel_(channel),
      first_address_(subject.address),
      subject_(std::move(subject)),
      rhythm_(kShortestSilence, now) {}

bool DeviceWatch::hear_answer(const FrameEvent& event, Time time) {
  const stack::Message& message = event.message;
  learn_name(message);
  rhythm_.hear(time);
  book_->clear(key(episode::kNoReply), time);
  book_->clear(key(episode::kDeviceSilent), time);
  last_answer_ = time;
  answers_ = std::min(answers_ + 1, kMinAnswersToMiss);
  if (!is_trusted_answer(event)) return false;

  tell_moments(message, time);
  answers_since_alarm_check_ =
      conditions_.hear_answer(message) ? 0 : std::min(answers_since_alarm_check_ + 1, kMaxAnswersSinceCheck);
  if (auto reading = primary_variable_of(event)) primary_variable_ = std::move(reading);
  tell_conditions(time);
  tell_unexplained_status(message, time);
  return answers_since_alarm_check_ < kMaxAnswersSinceCheck && !unexplained_since_;
}

// A detector that has failed or is inhibited drops its alarm, whatever is in the air.
bool DeviceWatch::is_blind() const {
  return !conditions_.reasons_for(stack::Condition::kFault).empty() ||
         !conditions_.reasons_for(stack::Condition::kInhibited).empty();
}

void DeviceWatch::check_presence(Time now) {
  if (answers_ < kMinAnswersToMiss || !rhythm_.is_overdue(now) || book_->is_open(key(episode::kNoReply))) return;
  book_->raise(key(episode::kDeviceSilent), {}, {rhythm_.last(), subject_});
}

void DeviceWatch::raise_unexplained_status() {
  if (unexplained_since_) book_->raise(key(episode::kMoreStatus), {}, {*unexplained_since_, subject_, unknown_flags_});
}

void DeviceWatch::learn_name(const stack::Message& message) {
  const bool is_polled = message.frame && !message.frame->address.is_long;
  if (last_answer_ && !is_polled && message.device.tag == subject_.tag) return;
  const std::optional<unsigned> polling_address = subject_.polling_address;
  subject_ = subject_of(message);
  if (!is_polled) subject_.polling_address = polling_address;
}

void DeviceWatch::tell_moments(const stack::Message& message, Time time) {
  const link::Master master = message.frame.value().master;
  const unsigned status = message.status.value().device_status;
  // The first status may tell of a start that was long ago.
  const bool is_first = !std::exchange(has_status_, true);
  if (cold_start_.hear(master, (status & device_status::kColdStart) != 0) && !is_first) {
    book_->add_moment(key(episode::kRestart), time, subject_, subject_.label + " has restarted.");
  }
  tell_write(message, time);

  // Where no master resets the flag, only the counter shows a further change.
  bool has_changed = changed_.hear(master, (status & device_status::kConfigurationChanged) != 0);
  if (has_changed) change_count_.reset();
  if (const stack::Value* const count = find_field(message, "configuration_changes")) {
    has_changed |= change_count_ && change_count_ != number_of(*count);
    change_count_ = number_of(*count);
  }
  if (!has_changed) return;
  book_->add_moment(key(episode::kConfigurationChanged), time, subject_,
                    subject_.label + " says that its configuration has changed.");
}

void DeviceWatch::tell_write(const stack::Message& message, Time time) {
  if (message.effect == stack::Effect::kRead || message.effect == stack::Effect::kUnknown) return;
  const link::Frame& frame = message.frame.value();
  const stack::Payload payload = stack::payload_of(frame);
  if (frame.kind != link::FrameKind::kReply || !payload.is_success()) return;

  const Write write{message.command, {payload.data.begin(), payload.data.end()}, time};
  const auto last = std::ranges::find(recent_writes_, write.command, &Write::command);
  // An action has an effect each time that it is sent.
  const bool is_repeat = last != recent_writes_.end() && last->data == write.data && time - last->time < kWriteMemory &&
                         message.effect == stack::Effect::kWrite;
  if (last != recent_writes_.end()) recent_writes_.erase(last);
  if (recent_writes_.size() < kMaxRecentWrites) recent_writes_.push_back(write);
  if (is_repeat) return;

  std::vector<std::string> fields(message.fields.size());
  std::ranges::transform(message.fields, fields.begin(), setting_text);
  book_->add_moment(key(episode::kWrite), time, subject_,
                    fmt::format("{} took the {} master's command {} ({}{}{}).", subject_.label, name_of(frame.master),
                                message.command, message.command_name, fields.empty() ? "" : ": ", join(fields, ", ")));
}

void DeviceWatch::tell_conditions(Time time) {
  for (const auto& [condition, code, hold] : kConditionCodes) {
    std::vector<std::string> reasons = conditions_.reasons_for(condition);
    if (reasons.empty()) {
      const bool is_in_doubt = condition == stack::Condition::kAlarm && is_blind();
      book_->clear(key(code), time,
                   is_in_doubt ? "It was faulty or inhibited by then, so the cause may have stayed." : "");
    } else {
      book_->raise(key(code), {hold},
                   {.since = time,
                    .device = subject_,
                    .details = std::move(reasons),
                    .reading = condition == stack::Condition::kAlarm ? primary_variable_ : std::nullopt});
    }
  }
}

// A detector keeps its alarm in the additional status. If no master asks for that, or no profile says what it means,
// all is not known to be well.
void DeviceWatch::tell_unexplained_status(const stack::Message& message, Time time) {
  const bool has_more = (message.status.value().device_status & device_status::kMoreStatus) != 0;
  const bool is_status = message.command == command::kReadAdditionalStatus && !message.fields.empty();
  const bool has_signs = message.device.profile != nullptr && !message.device.profile->signs.empty();
  if (is_status || (!has_more && unexplained_since_ && unexplained_answers_ > 0)) {
    unknown_flags_ =
        is_status && (has_more || !has_signs) ? contents_of(message, !has_more) : std::vector<std::string>{};
    if (!has_more || unknown_flags_.empty()) unexplained_answers_ = 0;
  }
  if (conditions_.has_any()) unknown_flags_.clear();
  if (conditions_.has_any() || (unknown_flags_.empty() && (is_status || !has_more))) {
    // It came and went before any master had asked what it was.
    if (!is_status && !conditions_.has_any()) raise_unexplained_status();
    unexplained_since_.reset();
    unexplained_answers_ = 0;
    return book_->clear(key(episode::kMoreStatus), time);
  }
  unexplained_since_ = unexplained_since_.value_or(time);
  if (has_more) unexplained_answers_ = std::min(unexplained_answers_, kMaxUnexplainedAnswers) + 1;
  if (is_status ||
      (unexplained_answers_ > kMaxUnexplainedAnswers && time - *unexplained_since_ > kMaxUnexplainedTime)) {
    raise_unexplained_status();
  }
}

}  // namespace hartwave
