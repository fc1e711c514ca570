#include "simulation/instrument.hpp"

namespace hartwave::stack {

// The manual describes no alarm, modes or status bits, so this is the general instrument with three variables.
std::unique_ptr<Instrument> make_sec_5000(Store& store) {
  Traits traits{.defaults = {{"device_id", "0x080706"},
                             {"pv_unit", "ppm"},
                             {"pv_classification", "concentration"},
                             {"upper_range_value", "5000"},
                             {"sv_unit", "degC"},
                             {"sv", "25"},
                             {"sv_classification", "temperature"},
                             {"tv_unit", "kPa"},
                             {"tv", "101.3"},
                             {"tv_classification", "pressure"}},
                .most_slots = 1,
                .highest_polling_address = 15};
  return std::make_unique<Instrument>(store, std::move(traits));
}

}  // namespace hartwave::stack
