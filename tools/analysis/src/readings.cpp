#include "analysis/readings.hpp"

#include <algorithm>
#include <cmath>

namespace hartwave {

bool is_trusted_answer(const FrameEvent& event) {
  const stack::Message& message = event.message;
  return event.heard.is_usable() && message.problems.empty() && message.status &&
         !message.status->is_communication_error();
}

const stack::Value* find_field(const stack::Message& message, std::string_view name) {
  const auto found = std::ranges::find(message.fields, name, &stack::Value::name);
  return found == message.fields.end() ? nullptr : &*found;
}

std::optional<double> number_of(const stack::Value& field) {
  if (const auto* const whole = std::get_if<std::int64_t>(&field.value)) return static_cast<double>(*whole);
  if (const auto* const real = std::get_if<double>(&field.value)) return *real;
  return std::nullopt;
}

std::vector<Reading> readings_of(const FrameEvent& event) {
  std::vector<Reading> readings;
  if (!is_trusted_answer(event)) return readings;
  for (const stack::Value& field : event.message.fields) {
    const std::optional<double> number = number_of(field);
    if (!number || (field.unit.empty() && field.name != "pv")) continue;
    Reading& reading = readings.emplace_back(Reading{field.name, field.unit, std::isfinite(*number) ? *number : NAN});
    if (!field.name.starts_with("slot") || !field.name.ends_with("_value")) continue;

    // A slot holds whichever variable was asked for, and the device says how good it is.
    const std::string slot = field.name.substr(0, field.name.find('_'));
    if (const stack::Value* const variable = find_field(event.message, slot + "_variable")) {
      reading.name = "variable_" + std::to_string(std::lround(number_of(*variable).value_or(0)));
    }
    const stack::Value* const quality = find_field(event.message, slot + "_quality");
    if (quality != nullptr && quality->text != "good") reading.value = NAN;
  }
  return readings;
}

std::optional<Reading> primary_variable_of(const FrameEvent& event) {
  const stack::Value* const field = is_trusted_answer(event) ? find_field(event.message, "pv") : nullptr;
  const double value = field != nullptr ? number_of(*field).value_or(NAN) : NAN;
  if (field == nullptr || !std::isfinite(value)) return std::nullopt;
  return Reading{field->name, field->unit, value};
}

Subject subject_of(const stack::Message& message) {
  const stack::Device& device = message.device;
  Subject subject{.address = device.address,
                  .profile = device.profile != nullptr ? device.profile->name : "",
                  .tag = device.tag,
                  .label = device.label()};
  if (message.frame && !message.frame->address.is_long) {
    subject.polling_address = static_cast<unsigned>(message.frame->address.value);
  }
  return subject;
}

}  // namespace hartwave
