#pragma once

#include <memory>

#include "simulation/instrument.hpp"
#include "simulation/script.hpp"

namespace hartwave::stack {

/// The instrument for the store's profile, with the store filled: first as from the factory, then by the script.
/// Throws Mistake, or std::invalid_argument for the polling address.
[[nodiscard]] std::unique_ptr<Instrument> build_instrument(Store& store, unsigned polling_address,
                                                           const Script& script);

/// The value that a scenario's `field = value` stands for. Throws Mistake.
[[nodiscard]] Cell read_setting(const Store& store, const Node& entry);

}  // namespace hartwave::stack
