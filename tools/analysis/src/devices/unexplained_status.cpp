#include "devices/unexplained_status.hpp"

#include <utility>

#include "analysis/words.hpp"

namespace hartwave {
namespace {

/// A master has had its chance to ask for the additional status after so many replies, and so long.
constexpr int kMaxUnreadReplies = 3;
constexpr Duration kMaxUnreadTime = std::chrono::seconds{10};

bool is_zero(const stack::Value& field) {
  const auto* const hex = std::get_if<std::string>(&field.value);
  return hex != nullptr ? hex->find_first_not_of('0') == std::string::npos : number_of(field) == 0;
}

/// What a reply to command 48 holds that may matter. With no announcement that is only its flags, and of a profile that
/// has weighed those, only the flags with no name.
std::vector<std::string> contents_of(const Answer& answer) {
  const stack::Profile* const profile = answer.message.device.profile;
  const bool is_announced = answer.has(device_status::kMoreStatus);
  const bool is_weighed = !is_announced && profile != nullptr && !profile->signs.empty() &&
                          profile->command(command::kReadAdditionalStatus) != nullptr;
  std::vector<std::string> contents;
  for (const stack::Value& field : answer.message.fields) {
    if (field.flags) {
      std::ranges::copy_if(*field.flags, std::back_inserter(contents),
                           [&](const std::string& flag) { return !is_weighed || flag.starts_with("bit "); });
    } else if (is_announced && !is_zero(field)) {
      contents.push_back(setting_text(field));
    }
  }
  return contents;
}

}  // namespace

std::optional<Time> UnexplainedStatus::hear(const Answer& answer, bool is_explained) {
  hear_extended_status(answer);
  const bool is_announced = answer.has(device_status::kMoreStatus);
  const bool is_read = answer.is_additional_status();
  if (is_read) {
    contents_ = contents_of(answer);
    is_announced_ = is_announced;
    read_as_empty_.revoke(answer.time());
    if (is_announced && contents_.empty()) read_as_empty_.renew(answer.validity);
  }
  if (!is_announced) read_as_empty_.revoke(answer.time());
  if (is_explained || (is_announced_ && !is_announced)) contents_.clear();

  const bool is_waiting = is_announced && !is_explained && !read_as_empty_.holds(answer.time());
  if (!is_waiting && contents_.empty()) {
    const bool went_unread = !is_read && !is_explained && !is_lasting_;
    is_lasting_ = false;
    announcements_ = 0;
    const std::optional<Time> since = std::exchange(since_, std::nullopt);
    return went_unread ? since : std::nullopt;
  }
  since_ = since_.value_or(answer.time());
  announcements_ = std::min(announcements_, kMaxUnreadReplies) + 1;
  is_lasting_ |= is_read || (announcements_ > kMaxUnreadReplies && answer.time() - *since_ > kMaxUnreadTime);
  return std::nullopt;
}

// It is seldom read, so unlike a sign it runs out.
void UnexplainedStatus::hear_extended_status(const Answer& answer) {
  const stack::Value* const field = find_field(answer.message, "extended_status");
  if (field == nullptr || !field->flags) return;
  alert_.revoke(answer.time());
  if (field->flags->empty()) return;
  alert_.renew(answer.validity);
  alert_text_ = join(*field->flags, ", ");
}

void UnexplainedStatus::save(std::vector<Fact>& facts) const {
  if (is_lasting_) facts.push_back({"unexplained status", join(contents_, "\n"), is_announced_ ? 1.0 : 0.0});
}

void UnexplainedStatus::restore(const Fact& fact) {
  if (fact.name != "unexplained status") return;
  since_ = Time{};
  is_lasting_ = true;
  is_announced_ = fact.number != 0;
  for (const std::string_view each : split(fact.text, "\n")) {
    if (!each.empty()) contents_.emplace_back(each);
  }
}

}  // namespace hartwave
