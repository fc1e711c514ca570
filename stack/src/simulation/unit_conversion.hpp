#pragma once

#include <optional>

namespace hartwave::stack {

/// Between two unit codes. Nothing unless they are the same, or both are among the common units of pressure.
[[nodiscard]] std::optional<double> convert(double value, double from_unit, double to_unit);

}  // namespace hartwave::stack
