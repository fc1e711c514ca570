#pragma once

#include <optional>

#include "servers/service.hpp"

// How Modbus marks off messages on a TCP stream. No I/O.
namespace hartwave::modbus {

/// Takes the first request, with its header, off the front of a stream. It is empty until all of it is there.
/// Nothing for a header that is not Modbus, after which nothing says where the next one begins.
[[nodiscard]] std::optional<ByteView> take_tcp_request(ByteView& stream);

/// The reply to such a request from the gateway with this unit number.
[[nodiscard]] Bytes tcp_reply(ByteView request, std::uint8_t own_unit, const Handler& handler);

}  // namespace hartwave::modbus
