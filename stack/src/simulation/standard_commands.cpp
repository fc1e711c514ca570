#include "simulation/standard_commands.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "simulation/unit_conversion.hpp"

namespace hartwave::stack {
namespace {

constexpr Outcome kRounded{8, true};
constexpr double kMinFixedMa = 3.6;
constexpr double kMaxFixedMa = 22;

double number_at(const Cells& fields, std::string_view name) { return number_in(find_cell(fields, name)); }

Outcome write_polling_address(Cells& fields, const Instrument& instrument) {
  const double address = number_at(fields, "polling_address");
  if (address > instrument.traits().highest_polling_address) return {response::kInvalidSelection};
  fields.try_emplace("loop_current_mode", address == 0 ? 1.0 : 0.0);
  return {};
}

struct Variable {
  double classification = 0;
  double unit = kNotUsed;
  double value = std::numeric_limits<double>::quiet_NaN();
};

std::optional<Variable> variable_with(double code, const Store& store) {
  if (code == 244) return Variable{0, 57, store.number("percent_of_range")};
  if (code == 245) return Variable{84, 39, store.number("loop_current")};
  constexpr std::array<const char*, 4> kNames{"pv", "sv", "tv", "qv"};
  // Device variables 0 to 3 are the dynamic ones, which also go by the codes from 246.
  const auto index = static_cast<std::size_t>(code >= 246 ? code - 246 : code);
  if (index >= kNames.size()) return std::nullopt;
  const std::string name = kNames.at(index);
  if (store.find(name + "_unit") == nullptr) return std::nullopt;
  return Variable{store.number(name + "_classification"), store.number(name + "_unit"), store.number(name)};
}

Outcome read_variables(Cells& fields, const Store& store, const Instrument& instrument, Time now) {
  constexpr double kGood = 3;
  constexpr double kConstant = 3;
  const bool is_healthy = (instrument.status() & device_status::kMalfunction) == 0;
  const std::size_t most = std::min<std::size_t>(instrument.traits().most_slots, store.revision() < 7 ? 4 : 8);
  Outcome outcome{response::kTooFewBytes};
  for (std::size_t i = 0; i < 8; ++i) {
    const std::string slot = "slot" + std::to_string(i);
    const auto code = fields.find(slot + "_variable");
    if (code == fields.end()) break;
    if (i >= most) {
      fields.erase(code);
      outcome = {30, true};  // reply truncated
      continue;
    }
    const std::optional<Variable> known = variable_with(number_in(&code->second), store);
    const Variable variable = known.value_or(Variable{});
    fields[slot + "_classification"] = variable.classification;
    fields[slot + "_unit"] = variable.unit;
    fields[slot + "_value"] = variable.value;
    fields[slot + "_quality"] = known && is_healthy ? kGood : 0;
    fields[slot + "_limit"] = known ? 0 : kConstant;
    outcome = {};
  }
  fields["time_stamp"] = std::fmod(to_seconds(now), 86'400);
  return outcome;
}

Outcome write_range(const Cells& fields, const Store& store) {
  const double unit = number_at(fields, "range_unit");
  const auto in_limits_unit = [&](std::string_view name) {
    return convert(number_at(fields, name), unit, store.number("transducer_unit"));
  };
  const auto upper = in_limits_unit("upper_range_value");
  const auto lower = in_limits_unit("lower_range_value");
  if (!upper || !lower) return {response::kInvalidUnit};
  if (std::isnan(*upper) || std::isnan(*lower) || *upper == *lower) return {response::kInvalidSelection};

  const auto code_for = [&](double value, std::uint8_t too_high, std::uint8_t too_low) -> std::uint8_t {
    if (value > store.number("upper_transducer_limit")) return too_high;
    return value < store.number("lower_transducer_limit") ? too_low : response::kSuccess;
  };
  const std::uint8_t lower_code = code_for(*lower, 9, 10);
  const std::uint8_t upper_code = code_for(*upper, 11, 12);
  if (lower_code != 0 && upper_code != 0) return {13};
  if (lower_code != 0 || upper_code != 0) return {std::max(lower_code, upper_code)};
  return std::abs(*upper - *lower) < store.number("minimum_span") ? Outcome{14, true} : Outcome{};
}

/// Command 36 moves the upper end of the range to the present value. 37 moves the lower end, and keeps the span.
Outcome take_range_value(bool is_upper, Cells& fields, const Store& store) {
  const double unit = store.number("range_unit");
  const double value = convert(store.number("pv"), store.number("pv_unit"), unit).value_or(store.number("pv"));
  const double lower = store.number("lower_range_value");
  if (is_upper && value == lower) return {29};  // invalid span
  fields["lower_range_value"] = is_upper ? lower : value;
  fields["upper_range_value"] = is_upper ? value : value + store.number("upper_range_value") - lower;
  return {};
}

Outcome fix_loop_current(const Cells& fields, const Instrument& instrument) {
  const double current_ma = number_at(fields, "fixed_current");
  if (instrument.is_multidrop()) return {11};  // loop current not active
  if (current_ma > kMaxFixedMa) return {response::kTooLarge};
  return {current_ma == 0 || current_ma >= kMinFixedMa ? response::kSuccess : response::kTooSmall};
}

/// Commands 45 and 46: the host has fixed the current at one end of the range, and says what its meter reads.
Outcome trim_current(double end_ma, const char* trim, Cells& fields, const Store& store, const Instrument& instrument) {
  constexpr double kMaxTrimMa = 1;
  if (instrument.is_multidrop()) return {11};               // loop current not active
  if (store.number("fixed_current") != end_ma) return {9};  // wrong loop current mode or value
  const double trim_ma = store.number(trim) + end_ma - number_at(fields, "measured_current");
  if (!(std::abs(trim_ma) <= kMaxTrimMa)) return {trim_ma > 0 ? response::kTooSmall : response::kTooLarge};
  fields[trim] = trim_ma;
  return {};
}

Outcome describe_variable(Cells& fields, const Store& store, const Instrument& instrument) {
  const double code = number_at(fields, "variable");
  const std::optional<Variable> variable = variable_with(code, store);
  if (!variable) return {response::kInvalidSelection};
  // Only the primary variable has a transducer.
  const bool is_primary = code == 0 || code == 246;
  const auto of_primary = [&](std::string_view name, double otherwise = std::numeric_limits<double>::quiet_NaN()) {
    return is_primary ? store.number(name) : otherwise;
  };
  fields["variable_serial_number"] = of_primary("transducer_serial_number", 0);
  fields["limit_unit"] = of_primary("transducer_unit", variable->unit);
  fields["upper_limit"] = of_primary("upper_transducer_limit");
  fields["lower_limit"] = of_primary("lower_transducer_limit");
  fields["variable_damping"] = of_primary("damping", 0);
  fields["variable_minimum_span"] = of_primary("minimum_span");
  if (store.revision() == kOldestRevision) return {};
  fields["classification"] = variable->classification;
  fields["family"] = kNotUsed;
  fields["update_period"] = to_seconds(instrument.traits().sample_period);
  fields["properties"] = 0.0;
  return {};
}

Outcome write_unit(Cells& fields, const Store& store) {
  const double unit = number_at(fields, "pv_unit");
  for (const char* name : {"upper_range_value", "lower_range_value"}) {
    const auto value = convert(store.number(name), store.number("range_unit"), unit);
    if (!value) return {response::kInvalidUnit};
    fields[name] = *value;
  }
  fields["range_unit"] = unit;
  return {};
}

/// Changes a field, with a warning if that made a difference.
void round_to(double value, Cell& field, Outcome& outcome) {
  if (number_in(&field) != value) outcome = kRounded;
  field = value;
}

/// Half a second, doubled up to 32, and then whole seconds from a minute to an hour.
double allowed_period_s(double wanted_s) {
  if (wanted_s > 32) return std::clamp(std::ceil(wanted_s), 60.0, 3600.0);
  return std::exp2(std::ceil(std::log2(std::max(wanted_s, 0.5))));
}

Outcome write_burst_period(Cells& fields) {
  Outcome outcome;
  const double period_s = allowed_period_s(number_at(fields, "burst_period"));
  const double longest_s = allowed_period_s(std::max(period_s, number_at(fields, "longest_burst_period")));
  round_to(period_s, fields["burst_period"], outcome);
  round_to(longest_s, fields["longest_burst_period"], outcome);
  return outcome;
}

Outcome write_burst_trigger(const Cells& fields, const Store& store) {
  const double mode = number_at(fields, "trigger_mode");
  if (mode > 4) return {13};  // invalid trigger mode
  const bool has_level = mode >= 1 && mode <= 3;
  if (has_level && !convert(0, number_at(fields, "trigger_unit"), store.number("pv_unit"))) return {12};
  return {};
}

Outcome write_burst_command(const Cells& fields, const Store& store) {
  constexpr std::array<double, 6> kCanBurst{1, 2, 3, 9, 33, 48};
  const double command = number_at(fields, "burst_command");
  const bool is_fine =
      std::ranges::count(kCanBurst, command) != 0 && store.command(static_cast<std::uint16_t>(command)) != nullptr;
  return {is_fine ? response::kSuccess : response::kInvalidSelection};
}

}  // namespace

Outcome apply_standard_rules(std::uint16_t command, Cells& fields, const Store& store, const Instrument& instrument,
                             Time now) {
  if (command >= 103 && command <= 109 && number_at(fields, "burst_message") != 0) return {9};  // there is only one
  Outcome outcome;
  switch (command) {
    case 6:
      return write_polling_address(fields, instrument);
    case 9:
    case 33:
      return read_variables(fields, store, instrument, now);
    case 35:
      return write_range(fields, store);
    case 36:
    case 37:
      return take_range_value(command == 36, fields, store);
    case 38:
      fields.try_emplace("configuration_changes", store.number("configuration_changes"));
      if (number_at(fields, "configuration_changes") != store.number("configuration_changes")) outcome = {9};
      return outcome;
    case 40:
      return fix_loop_current(fields, instrument);
    case 44:
      return write_unit(fields, store);
    case 45:
      return trim_current(4, "trim_at_4_ma", fields, store, instrument);
    case 46:
      return trim_current(20, "trim_at_20_ma", fields, store, instrument);
    case 54:
      return describe_variable(fields, store, instrument);
    case 59:
      round_to(std::clamp(number_at(fields, "reply_preambles"), 5.0, 20.0), fields["reply_preambles"], outcome);
      return outcome;
    case 103:
      return write_burst_period(fields);
    case 104:
      return write_burst_trigger(fields, store);
    case 105:
      // A host that names no message may be too old to know of the 16-bit command number.
      fields["short_burst_command"] = fields.contains("burst_message") ? 31 : store.number("burst_command");
      return outcome;
    case 108:
      return write_burst_command(fields, store);
    case 109:
      return {number_at(fields, "burst_control") > 1 ? response::kInvalidSelection : response::kSuccess};
    default:
      return outcome;
  }
}

}  // namespace hartwave::stack
