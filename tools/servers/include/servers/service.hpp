#pragma once

#include <functional>

#include "hartwave/stack/gateway.hpp"

namespace hartwave::modbus {

/// A request as all three framings carry it.
struct Message {
  std::uint8_t unit = 0;
  Bytes pdu;  ///< The function code and its data. Never empty.

  bool operator==(const Message&) const = default;
};

/// Gives the reply to a request's PDU. Servers call it from their own threads.
using Handler = std::function<Bytes(ByteView pdu)>;

/// Carries out a request on the gateway's database, or gives the exception that says why not.
[[nodiscard]] Bytes answer(ByteView pdu, stack::Gateway& gateway, Time now);

[[nodiscard]] Bytes exception_reply(ByteView pdu, int code);

/// The size of the request that starts with these bytes, or a lower bound if its byte count has not arrived. 0 for an
/// unsupported function.
[[nodiscard]] std::size_t request_size(ByteView beginning);

/// Modbus sends the high byte first.
[[nodiscard]] inline std::uint16_t word_at(ByteView bytes, std::size_t offset) {
  return static_cast<std::uint16_t>(bytes[offset] << 8U | bytes[offset + 1]);
}
inline void append_word(Bytes& bytes, std::size_t word) {
  bytes.push_back(static_cast<std::uint8_t>(word >> 8U));
  bytes.push_back(static_cast<std::uint8_t>(word));
}

}  // namespace hartwave::modbus
