#include "simulation/factory.hpp"

#include <algorithm>
#include <cmath>

#include "built_in.hpp"
#include "text.hpp"

namespace hartwave::stack {
namespace {

// For a profile that names none. 250, the high byte, is the manufacturer code for "not used".
constexpr unsigned kMadeUpDeviceType = 0xFAFD;

/// A detector's behaviour goes with its device type, so a profile that extends a built-in one inherits it.
std::unique_ptr<Instrument> instrument_for(Store& store) {
  const auto is = [&](std::string_view name, std::uint16_t type) {
    return store.profile().name == name || has_device_type(store.profile(), type, 0xFFFF);
  };
  if (is("observer-i", 0xDF96)) return make_observer_i(store);
  if (is("sd-1", 0xE1B5)) return make_sd_1(store);
  if (is("sec-5000", 0xE1CE)) return make_sec_5000(store);
  return std::make_unique<Instrument>(store);
}

void set_identity(Store& store, unsigned polling_address) {
  const Profile& profile = store.profile();
  const bool has_long_type = store.revision() >= 7;
  unsigned type = profile.device_types.empty() ? kMadeUpDeviceType : profile.device_types.front();
  if (profile.device_types.empty() && profile.manufacturer && !has_long_type) {
    type = (*profile.manufacturer & 0xFFU) << 8U | (type & 0xFFU);
  }
  const double manufacturer = has_long_type ? profile.manufacturer.value_or(kNotUsed) : type >> 8U;
  store.set("manufacturer", manufacturer);
  store.set("distributor", manufacturer);
  store.set("device_type", static_cast<double>(has_long_type ? type : type & 0xFFU));
  store.set("hart_revision", static_cast<double>(store.revision()));

  const std::string suffix = std::string{"-"}.append(std::to_string(polling_address));
  store.offer({"tag", std::string{"SIM"} + suffix});
  store.offer({"tag", profile.name.substr(0, std::min<std::size_t>(profile.name.find('-'), 5)) + suffix});
  store.offer({"long_tag", profile.name.substr(0, 29) + suffix});
  store.offer({"descriptor", profile.model.substr(0, 16)});
  store.offer({"message", "SIMULATED BY HARTWAVE"});
  store.offer({"date", "2025-01-01"});
}

void set_general_defaults(Store& store) {
  const auto set_all = [&](std::initializer_list<std::string_view> names, double value) {
    for (const std::string_view name : names) store.set(name, value);
  };
  set_all(
      {"configuration_changes", "changed_for_primary", "changed_for_secondary", "sensor_zero", "pv_classification",
       "pv_variable", "lower_range_value", "extended_status", "standardized_status_0", "trim_at_4_ma", "trim_at_20_ma"},
      0);
  set_all({"device_revision", "software_revision", "hardware_revision", "device_profile", "alarm_selection",
           "burst_command", "burst_message_count"},
          1);
  set_all({"request_preambles", "reply_preambles"}, link::kUsualPreambles);
  set_all({"device_id", "upper_range_value"}, 100);
  set_all({"burst_variable1", "burst_variable2", "burst_variable3", "burst_variable4", "burst_variable5",
           "burst_variable6", "burst_variable7", "trigger_unit"},
          kNotUsed);
  store.set("burst_period", 0.5);
  store.set("longest_burst_period", 60.0);
  store.offer({"pv_unit", "%"});
}

/// Gives what nobody has set the value that follows from the rest.
void fill_in(Store& store) {
  const auto fill = [&](const std::string& name, double value) {
    if (store.find(name) == nullptr) store.set(name, value);
  };
  fill("range_unit", store.number("pv_unit"));
  fill("transducer_unit", store.number("range_unit"));
  fill("upper_transducer_limit", store.number("upper_range_value"));
  fill("lower_transducer_limit", store.number("lower_range_value"));
  fill("loop_current_mode", store.is_on("polling_address") ? 0 : 1);
  double last_variable = 0;
  for (const std::string name : {"sv", "tv", "qv"}) {
    const bool is_there = store.find(name) != nullptr || store.find(name + "_unit") != nullptr;
    if (is_there) fill(name + "_unit", kNone);
    fill(name + "_classification", is_there ? 0 : kNotUsed);
    fill(name + "_variable", is_there ? ++last_variable : kNotUsed);
  }
  fill("last_device_variable", last_variable);
}

}  // namespace

Cell read_setting(const Store& store, const Node& entry) {
  const std::string& device = store.profile().name;
  const Field* field = store.field(entry.key());
  if (field == nullptr) entry.fail("no command of " + device + " has a field " + in_quotes(entry.key()));
  if (entry.key() == "write_protect" && number_in(store.factory_value("write_protect")) == kNone) {
    entry.fail(device + " has no write protection");
  }
  if (entry.kind() == Node::Kind::kDateOrTime) entry.fail("put the date in quotes");
  try {
    return parse_cell(*field, entry.kind() == Node::Kind::kBoolean ? (entry.boolean() ? "1" : "0") : entry.as_typed());
  } catch (const std::invalid_argument& error) {
    entry.fail(error.what());
  }
}

std::unique_ptr<Instrument> build_instrument(Store& store, unsigned polling_address, const Script& script) {
  std::unique_ptr<Instrument> instrument = instrument_for(store);
  const unsigned highest = store.revision() == 5 ? 15 : instrument->traits().highest_polling_address;
  if (polling_address > highest) {
    throw std::invalid_argument{store.profile().name + " takes a polling address from 0 to " + std::to_string(highest)};
  }
  set_general_defaults(store);
  set_identity(store, polling_address);
  for (const Setting& setting : instrument->traits().defaults) store.offer(setting);
  for (const Setting& setting : store.profile().defaults) store.offer(setting);
  store.set("polling_address", static_cast<double>(polling_address));
  store.set("device_id", std::fmod(store.number("device_id") + polling_address, 0x1p24));
  store.leave_factory();

  for (const Node& entry : script.settings) {
    store.set(entry.key(), read_setting(store, entry));
    // A range that came from the factory follows the unit that the scenario chooses.
    if (entry.key() == "pv_unit" && std::ranges::count(script.settings, "range_unit", &Node::key) == 0) {
      store.set("range_unit", store.number("pv_unit"));
    }
  }
  fill_in(store);
  instrument->set_sensor_unit(store.number("pv_unit"));
  return instrument;
}

}  // namespace hartwave::stack
