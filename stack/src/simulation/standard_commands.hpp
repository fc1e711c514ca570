#pragma once

#include <cstdint>

#include "simulation/instrument.hpp"

namespace hartwave::stack {

/// A response code. A warning comes with data, and an error does not.
struct Outcome {
  std::uint8_t code = response::kSuccess;
  bool is_warning = false;

  [[nodiscard]] bool is_error() const { return code != response::kSuccess && !is_warning; }
};

/// The rules of the universal and common-practice commands that their tables cannot express. It refuses a request, or
/// changes its fields into those to store or, for a read, into those to reply with.
[[nodiscard]] Outcome apply_standard_rules(std::uint16_t command, Cells& fields, const Store& store,
                                           const Instrument& instrument, Time now);

}  // namespace hartwave::stack
