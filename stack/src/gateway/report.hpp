#pragma once

#include <string>

#include "gateway/roster.hpp"

// The gateway in words, for people.
namespace hartwave::stack::gateway {

/// "polling address 3" or "long address 21CE080706".
[[nodiscard]] std::string address_text(link::Address address);
/// "status 2, no reply in time".
[[nodiscard]] std::string status_text(ErrorStatus status);

[[nodiscard]] std::string diagnostics_text(const Database& database, const Roster& roster);

}  // namespace hartwave::stack::gateway
