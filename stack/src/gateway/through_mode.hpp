#pragma once

#include "gateway/database.hpp"

// In through mode a Modbus client writes a whole request, preambles and all, and reads back the whole reply.
namespace hartwave::stack::gateway {

/// The request in the output area. Throws std::invalid_argument, with the cause, if it cannot be sent.
[[nodiscard]] link::Request through_request(const Database& database);

/// Counts a reply or the lack of one, and shows it.
void show_through_reply(Database& database, const link::Outcome& outcome, const std::optional<link::HeardFrame>& heard);

}  // namespace hartwave::stack::gateway
