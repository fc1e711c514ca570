#include "simulation/unit_conversion.hpp"

#include <algorithm>
#include <array>

namespace hartwave::stack {
namespace {

struct PressureUnit {
  double code;
  double size_pa;
};

// psi, bar, mbar, Pa, kPa, atm and MPa.
constexpr std::array<PressureUnit, 7> kPressureUnits{
    {{6, 6894.757293168}, {7, 1e5}, {8, 100}, {11, 1}, {12, 1e3}, {14, 101'325}, {237, 1e6}}};

}  // namespace

std::optional<double> convert(double value, double from_unit, double to_unit) {
  if (from_unit == to_unit) return value;
  const auto from = std::ranges::find(kPressureUnits, from_unit, &PressureUnit::code);
  const auto to = std::ranges::find(kPressureUnits, to_unit, &PressureUnit::code);
  if (from == kPressureUnits.end() || to == kPressureUnits.end()) return std::nullopt;
  return value * from->size_pa / to->size_pa;
}

}  // namespace hartwave::stack
