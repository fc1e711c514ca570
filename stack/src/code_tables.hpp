#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace hartwave::stack {

/// Whether the code says "not used" or "none".
[[nodiscard]] constexpr bool is_no_unit(std::uint8_t code) { return code == 250 || code == 251; }

/// The unit's symbol, or else the code itself: "unit 180", "unit 180 of class 64".
[[nodiscard]] std::string unit_text(std::uint8_t code, std::optional<std::uint8_t> classification);
/// Case counts, as it does between MPa and mPa.
[[nodiscard]] std::optional<std::uint8_t> unit_code(std::string_view symbol);

}  // namespace hartwave::stack
