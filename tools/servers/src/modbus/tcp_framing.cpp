#include "modbus/tcp_framing.hpp"

#include <modbus.h>

#include <algorithm>

namespace hartwave::modbus {
namespace {

// A request begins with a transaction number, a protocol number of 0, the count of the bytes after that, and the unit.
constexpr std::size_t kProtocolOffset = 2;
constexpr std::size_t kLengthOffset = 4;
constexpr std::size_t kUnitOffset = 6;

}  // namespace

std::optional<ByteView> take_tcp_request(ByteView& stream) {
  if (stream.size() < kUnitOffset) return ByteView{};
  const std::size_t length = word_at(stream, kLengthOffset);
  if (word_at(stream, kProtocolOffset) != 0 || length < 2 || length > 1 + MODBUS_MAX_PDU_LENGTH) return std::nullopt;
  if (stream.size() < kUnitOffset + length) return ByteView{};
  const ByteView request = stream.first(kUnitOffset + length);
  stream = stream.subspan(request.size());
  return request;
}

Bytes tcp_reply(ByteView request, std::uint8_t own_unit, const Handler& handler) {
  const std::uint8_t unit = request[kUnitOffset];
  const ByteView asked = request.subspan(kUnitOffset + 1);
  const bool is_ours = unit == own_unit || unit == 0 || unit == MODBUS_TCP_SLAVE;
  const Bytes pdu = is_ours ? handler(asked) : exception_reply(asked, MODBUS_EXCEPTION_GATEWAY_TARGET);
  Bytes reply(request.begin(), request.begin() + kLengthOffset);
  append_word(reply, 1 + pdu.size());
  reply.push_back(unit);
  std::ranges::copy(pdu, std::back_inserter(reply));
  return reply;
}

}  // namespace hartwave::modbus
