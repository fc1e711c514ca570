#include "devices/plausibility.hpp"

#include <fmt/format.h>

#include <utility>

#include "analysis/words.hpp"

namespace hartwave {
namespace {

/// A zero may drift a little, and a range may be overshot a little.
constexpr double kLowestLel = -10;
constexpr double kHighestLel = 110;

}  // namespace

void Plausibility::hear(const Answer& answer, bool is_detector) {
  const stack::Message& message = answer.message;
  const bool says_changed = answer.has(device_status::kConfigurationChanged);
  const bool is_set_up_anew = !std::exchange(had_changed_, says_changed) && says_changed;
  if (is_set_up_anew || message.effect != stack::Effect::kRead || message.command == command::kIdentify) unit_.reset();
  if (!is_detector) return;

  // Command 9 does not say which of its variables is the primary one.
  if (const Reading* const reading = answer.reading();
      reading != nullptr && message.command != command::kReadDeviceVariables) {
    if (!unit_) unit_ = reading->unit;
    reading_doubt_ = doubt_about(*reading);
  }
  const bool has_current = message.device.profile != nullptr && message.device.profile->current_scale;
  if (has_current && find_field(message, "loop_current") != nullptr)
    current_doubt_ = answer.current_ma ? "" : "It gives no value for its current.";
}

std::string Plausibility::doubt_about(const Reading& reading) const {
  if (reading.unit != unit_)
    return fmt::format("The unit of its reading has changed (now {}), so this may be a different device.",
                       text_of(reading));
  if (reading.unit == "%LEL" && (reading.value < kLowestLel || reading.value > kHighestLel))
    return fmt::format("Its reading of {} is far outside the scale.", text_of(reading));
  return "";
}

}  // namespace hartwave
