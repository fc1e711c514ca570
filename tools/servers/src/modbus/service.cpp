#include "servers/service.hpp"

#include <modbus.h>

// libmodbus supplies the codes and the limits. Its modbus_reply() does not fit: it writes straight to a socket, has no
// ASCII form, and meets a bad count by sleeping and then discarding whatever else the client has sent.
namespace hartwave::modbus {
namespace {

using stack::Gateway;

/// The function, an address, and a count or a value. A write's reply repeats these.
constexpr std::size_t kHeadBytes = 5;
constexpr std::uint16_t kCoilOn = 0xFF00;

std::size_t bytes_for_bits(std::size_t count) { return (count + 7) / 8; }

Bytes read_bits(ByteView pdu, Gateway& gateway, Gateway::Area area, Time now) {
  const std::size_t count = word_at(pdu, 3);
  if (count == 0 || count > MODBUS_MAX_READ_BITS) return exception_reply(pdu, MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE);
  const auto bits = gateway.read_bits(area, word_at(pdu, 1), count, now);
  if (!bits) return exception_reply(pdu, MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS);
  Bytes reply{pdu[0], static_cast<std::uint8_t>(bytes_for_bits(count))};
  for (std::size_t bit = 0; bit < count; ++bit) {
    if (bit % 8 == 0) reply.push_back(0);
    if ((*bits)[bit]) reply.back() |= 1U << bit % 8;
  }
  return reply;
}

Bytes read_registers(ByteView pdu, Gateway& gateway, Gateway::Area area, Time now) {
  const std::size_t count = word_at(pdu, 3);
  if (count == 0 || count > MODBUS_MAX_READ_REGISTERS) return exception_reply(pdu, MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE);
  const auto registers = gateway.read_registers(area, word_at(pdu, 1), count, now);
  if (!registers) return exception_reply(pdu, MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS);
  Bytes reply{pdu[0], static_cast<std::uint8_t>(2 * count)};
  for (const std::uint16_t value : *registers) append_word(reply, value);
  return reply;
}

Bytes reply_to_write(ByteView pdu, Gateway::WriteResult result) {
  if (result == Gateway::WriteResult::kDone) return {pdu.begin(), pdu.begin() + kHeadBytes};
  const bool is_busy = result == Gateway::WriteResult::kTooManyTriggers;
  return exception_reply(pdu, is_busy ? MODBUS_EXCEPTION_SLAVE_OR_SERVER_BUSY : MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS);
}

Bytes write_bit(ByteView pdu, Gateway& gateway) {
  const std::uint16_t value = word_at(pdu, 3);
  if (value != 0 && value != kCoilOn) return exception_reply(pdu, MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE);
  return reply_to_write(pdu, gateway.write_bits(word_at(pdu, 1), {value == kCoilOn}));
}

Bytes write_bits(ByteView pdu, Gateway& gateway) {
  const std::size_t count = word_at(pdu, 3);
  const ByteView data = pdu.subspan(kHeadBytes + 1);
  if (count == 0 || count > MODBUS_MAX_WRITE_BITS || data.size() != bytes_for_bits(count)) {
    return exception_reply(pdu, MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE);
  }
  std::vector<bool> bits(count);
  for (std::size_t bit = 0; bit < count; ++bit) bits[bit] = (data[bit / 8] >> bit % 8 & 1U) != 0;
  return reply_to_write(pdu, gateway.write_bits(word_at(pdu, 1), bits));
}

Bytes write_registers(ByteView pdu, Gateway& gateway, std::size_t count, ByteView data) {
  if (count == 0 || count > MODBUS_MAX_WRITE_REGISTERS || data.size() != 2 * count) {
    return exception_reply(pdu, MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE);
  }
  std::vector<std::uint16_t> values(count);
  for (std::size_t i = 0; i < count; ++i) values[i] = word_at(data, 2 * i);
  return reply_to_write(pdu, gateway.write_registers(word_at(pdu, 1), values));
}

}  // namespace

Bytes exception_reply(ByteView pdu, int code) {
  return {static_cast<std::uint8_t>(pdu[0] | 0x80U), static_cast<std::uint8_t>(code)};
}

std::size_t request_size(ByteView beginning) {
  const std::uint8_t function = beginning[0];
  if (function == MODBUS_FC_WRITE_MULTIPLE_COILS || function == MODBUS_FC_WRITE_MULTIPLE_REGISTERS) {
    return kHeadBytes + 1 + (beginning.size() > kHeadBytes ? beginning[kHeadBytes] : 0);
  }
  return function >= MODBUS_FC_READ_COILS && function <= MODBUS_FC_WRITE_SINGLE_REGISTER ? kHeadBytes : 0;
}

Bytes answer(ByteView pdu, Gateway& gateway, Time now) {
  const std::size_t size = request_size(pdu);
  if (size != 0 && size != pdu.size()) return exception_reply(pdu, MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE);
  switch (pdu[0]) {
    case MODBUS_FC_READ_COILS:
      return read_bits(pdu, gateway, Gateway::Area::kOutput, now);
    case MODBUS_FC_READ_DISCRETE_INPUTS:
      return read_bits(pdu, gateway, Gateway::Area::kInput, now);
    case MODBUS_FC_READ_HOLDING_REGISTERS:
      return read_registers(pdu, gateway, Gateway::Area::kOutput, now);
    case MODBUS_FC_READ_INPUT_REGISTERS:
      return read_registers(pdu, gateway, Gateway::Area::kInput, now);
    case MODBUS_FC_WRITE_SINGLE_COIL:
      return write_bit(pdu, gateway);
    case MODBUS_FC_WRITE_SINGLE_REGISTER:
      return write_registers(pdu, gateway, 1, pdu.last(2));
    case MODBUS_FC_WRITE_MULTIPLE_COILS:
      return write_bits(pdu, gateway);
    case MODBUS_FC_WRITE_MULTIPLE_REGISTERS:
      return write_registers(pdu, gateway, word_at(pdu, 3), pdu.subspan(kHeadBytes + 1));
    default:
      return exception_reply(pdu, MODBUS_EXCEPTION_ILLEGAL_FUNCTION);
  }
}

}  // namespace hartwave::modbus
