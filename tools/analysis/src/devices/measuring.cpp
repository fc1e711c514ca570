#include "devices/measuring.hpp"

#include "stack/strings.hpp"

namespace hartwave {
namespace {

constexpr std::array<std::string_view, 3> kDenialNames{"no primary value", "no other value", "bad quality"};
/// One error is a mishap.
constexpr int kMinErrors = 2;

bool asks_for_reading(std::uint16_t number) {
  return (number >= command::kReadPrimaryVariable && number <= command::kReadValues) ||
         number == command::kReadDeviceVariables;
}

}  // namespace

void Measuring::hear(const Answer& answer) {
  if (!has_refused_reading_) error_count_ = 0;
  if (!answer.measurement) return;
  const Measurement& found = *answer.measurement;
  const auto set = [&](Denial denial, bool holds, const std::string& text) {
    std::optional<Hindrance>& hindrance = denials_.at(denial);
    if (holds) hindrance = {hindrance ? hindrance->since : answer.time(), text};
    if (!holds && answer.is_current) hindrance.reset();
  };
  const bool has_no_value = std::isnan(found.reading.value);
  if (!found.is_whole && found.is_primary) set(kNoPrimaryValue, has_no_value, "no value");
  if (!found.is_whole) set(kNoOtherValue, has_no_value, "no value");
  if (!found.quality.empty())
    set(kBadQuality, found.quality != "good", "a value whose quality is \"" + std::string{found.quality} + '"');

  if (!found.is_good()) return yes_.revoke(answer.time());
  if (!answer.is_current) return count_error("only \"" + answer.message.response_text + '"', true, answer.time());
  yes_.renew(answer.validity);
  has_measured_ = true;
  if (found.is_primary) reading_ = found.reading;
  error_count_ = 0;
  has_refused_reading_ = false;
}

void Measuring::hear_error(const stack::Message& message, Time time) {
  count_error(message.problems.empty() ? "only \"" + message.response_text + '"'
                                       : "only replies with the problem " + join(message.problems, ", "),
              asks_for_reading(message.command), time);
}

void Measuring::count_error(std::string text, bool asked_for_reading, Time time) {
  if (error_count_ == 0) errors_.since = time;
  if (asked_for_reading || !has_refused_reading_) errors_.text = std::move(text);
  error_count_ = std::min(error_count_ + 1, kMinErrors);
  has_refused_reading_ |= asked_for_reading;
}

bool Measuring::is_denied() const {
  return std::ranges::any_of(denials_, [](const auto& denial) { return denial.has_value(); });
}

const Measuring::Hindrance* Measuring::hindrance(Time now, bool is_end) const {
  for (const std::optional<Hindrance>& denial : denials_) {
    if (denial) return &*denial;
  }
  // A device that has never given a reading gets as long as one that has.
  const bool has_lasted = is_end || has_measured_ || now - errors_.since >= Validity::kShortest;
  return error_count_ >= kMinErrors && !yes_.holds(now) && has_lasted ? &errors_ : nullptr;
}

void Measuring::save(Time now, std::vector<Fact>& facts) const {
  if (has_measured_) yes_.save(now, facts.emplace_back(Fact{"measuring"}));
  for (std::size_t index = 0; index < denials_.size(); ++index) {
    if (const auto& denial = denials_[index]) facts.push_back({std::string{kDenialNames.at(index)}, denial->text});
  }
  if (error_count_ >= kMinErrors) facts.push_back({"errors", errors_.text, has_refused_reading_ ? 1.0 : 0.0});
}

void Measuring::restore(const Fact& fact) {
  has_measured_ |= fact.name == "measuring";
  if (fact.name == "measuring") yes_.restore(fact);
  for (std::size_t index = 0; index < denials_.size(); ++index) {
    if (fact.name == kDenialNames.at(index)) denials_[index] = {Time{}, fact.text};
  }
  if (fact.name != "errors") return;
  errors_ = {Time{-Validity::kShortest}, fact.text};
  error_count_ = kMinErrors;
  has_refused_reading_ = fact.number != 0;
}

}  // namespace hartwave
