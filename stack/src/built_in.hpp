#pragma once

#include <cstdint>

#include "hartwave/stack/profile.hpp"

namespace hartwave::stack {

/// Empty for an unknown name.
[[nodiscard]] std::string_view built_in_text(std::string_view name);

/// The built-in profile with a device type that agrees with this one in the known bits, or null.
/// No other profile is parsed beyond its heading.
[[nodiscard]] const Profile* built_in_for(std::uint16_t device_type, std::uint16_t known_bits);

[[nodiscard]] bool has_device_type(const Profile& profile, std::uint16_t device_type, std::uint16_t known_bits);

}  // namespace hartwave::stack
