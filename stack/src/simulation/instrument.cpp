#include "simulation/instrument.hpp"

#include <algorithm>
#include <cmath>

#include "simulation/unit_conversion.hpp"

namespace hartwave::stack {
namespace {

constexpr double kMultidropMa = 4;
// A measurement stays between these, so that a current beyond them can mean a fault.
constexpr double kMinMa = 3.8;
constexpr double kMaxMa = 20.5;
constexpr double kLowAlarmMa = 3.6;
constexpr double kHighAlarmMa = 21;

// Values of alarm_selection.
constexpr double kAlarmHigh = 0;
constexpr double kHoldLastValue = 239;

}  // namespace

std::vector<std::string> Instrument::fault_fields() const {
  std::vector<std::string> names;
  if (const Command* additional_status = store_.command(48)) {
    for (const Field& field : additional_status->reply) {
      if (!field.flags.empty() && field.is_in(store_.revision())) names.push_back(field.name);
    }
  }
  return names;
}

std::vector<std::string> Instrument::fault_names() const {
  std::vector<std::string> names{"malfunction"};
  for (const std::string& field : fault_fields()) std::ranges::move(flag_names(field), std::back_inserter(names));
  return names;
}

std::vector<std::string> Instrument::flag_names(std::string_view field) const {
  std::vector<std::string> names;
  if (const Field* bit_map = store_.field(field)) {
    for (const Named& flag : bit_map->flags) names.push_back(flag.name);
  }
  return names;
}

unsigned Instrument::fault_bits(std::string_view field) const {
  const Field* bit_map = faults_.empty() ? nullptr : store_.field(field);
  if (bit_map == nullptr) return 0;
  unsigned bits = 0;
  for (const Named& flag : bit_map->flags) {
    bits |= bit_if(std::ranges::count(faults_, flag.name) != 0, 1U << flag.number);
  }
  return bits;
}

void Instrument::sample(double level, Time now) {
  const double damping_s = store_.number("damping");
  const double left = sampled_at_ && damping_s > 0 ? std::exp(-to_seconds(now - *sampled_at_) / damping_s) : 0;
  damped_level_ = level + left * (damped_level_ - level);
  sampled_at_ = now;
  update(now);
}

void Instrument::power_on(Time /*now*/) {
  sampled_at_.reset();
  if (store_.is_on("fixed_current")) store_.keep("fixed_current", 0.0);
}

void Instrument::update(Time /*now*/) {
  if (!has_malfunction()) last_good_output_ma_ = std::clamp(proportional_ma(), kMinMa, kMaxMa);
}

double Instrument::pv() const {
  const double level = damped_level_ - store_.number("sensor_zero");
  return convert(level, sensor_unit_, store_.number("pv_unit")).value_or(level);
}

double Instrument::fraction_of_range() const {
  const double lower = store_.number("lower_range_value");
  const double span = store_.number("upper_range_value") - lower;
  const double value = pv();
  if (span == 0) return 0;
  return (convert(value, store_.number("pv_unit"), store_.number("range_unit")).value_or(value) - lower) / span;
}

bool Instrument::is_out_of_limits() const {
  const auto value = convert(pv(), store_.number("pv_unit"), store_.number("transducer_unit"));
  return value &&
         (*value < store_.number("lower_transducer_limit") || *value > store_.number("upper_transducer_limit"));
}

double Instrument::output_ma() const {
  const double selection = store_.number("alarm_selection");
  if (!has_malfunction() || selection == kHoldLastValue) return last_good_output_ma_;
  return selection == kAlarmHigh ? kHighAlarmMa : kLowAlarmMa;
}

bool Instrument::is_multidrop() const {
  return store_.revision() == 5 ? store_.is_on("polling_address") : !store_.is_on("loop_current_mode");
}

double Instrument::loop_current_ma() const {
  if (is_multidrop()) return kMultidropMa;
  return store_.is_on("fixed_current") ? store_.number("fixed_current") : output_ma();
}

double Instrument::true_current_ma() const {
  const double meant_ma = loop_current_ma();
  return meant_ma + std::lerp(store_.number("trim_at_4_ma"), store_.number("trim_at_20_ma"), (meant_ma - 4) / 16);
}

unsigned Instrument::status() const {
  const bool is_fixed = is_multidrop() || store_.is_on("fixed_current");
  // Each kind of instrument stops somewhere else, so this asks whether it has stopped short of the measurement.
  const double wanted_ma = proportional_ma();
  const double given_ma = output_ma();
  const bool is_saturated = (given_ma >= 20 && wanted_ma > given_ma) || (given_ma == kMinMa && wanted_ma < kMinMa);
  return bit_if(is_out_of_limits(), device_status::kPvOutOfLimits) |
         bit_if(is_saturated && !is_fixed && !has_malfunction(), device_status::kCurrentSaturated) |
         bit_if(is_fixed, device_status::kCurrentFixed) | bit_if(has_malfunction(), device_status::kMalfunction);
}

void Instrument::show(std::uint16_t /*command*/) {
  store_.show("pv", pv());
  store_.show("loop_current", loop_current_ma());
  store_.show("percent_of_range", 100 * fraction_of_range());
  for (const std::string& field : fault_fields()) {
    const unsigned bits = fault_bits(field);
    // A byte that the device's command 48 does not reach comes into it with its first fault.
    if (bits != 0 || store_.find(field) != nullptr) store_.show(field, static_cast<double>(bits));
  }
}

}  // namespace hartwave::stack
