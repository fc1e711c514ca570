// The same bytes as Modbus ASCII, RTU and TCP, and as one request's PDU. Each request found goes to a gateway.
#include "fuzz.hpp"
#include "modbus/tcp_framing.hpp"
#include "servers/serial_framing.hpp"

namespace hartwave::fuzz {
namespace {

namespace modbus = modbus;
using modbus::SerialProtocol;

constexpr std::uint8_t kUnit = 1;
constexpr std::size_t kLongestPduBytes = 253;

Bytes checked_answer(ByteView pdu, stack::Gateway& gateway) {
  REQUIRE(!pdu.empty() && pdu.size() <= kLongestPduBytes);
  Bytes reply = modbus::answer(Bytes{pdu.begin(), pdu.end()}, gateway, {});
  REQUIRE(reply.size() >= 2 && reply.size() <= kLongestPduBytes);
  if (reply[0] >= 0x80) {
    REQUIRE(reply[0] == (pdu[0] | 0x80U) && reply.size() == 2);
  } else if (pdu[0] <= 4) {
    const std::size_t count = modbus::word_at(pdu, 3);
    REQUIRE(reply[0] == pdu[0] && reply[1] == reply.size() - 2 &&
            reply[1] == (pdu[0] <= 2 ? (count + 7) / 8 : 2 * count));
  } else {
    REQUIRE(std::ranges::equal(reply, pdu.first(5)));
  }
  return reply;
}

void check_serial(SerialProtocol protocol, ByteView bytes, std::size_t piece_size, stack::Gateway& gateway) {
  const auto whole = modbus::make_framing(protocol, kUnit);
  const std::vector<modbus::Message> requests = whole->push(bytes, true);

  const auto piecemeal = modbus::make_framing(protocol, kUnit);
  std::vector<modbus::Message> again;
  for (Choices pieces{bytes}; !pieces.is_used_up();) {
    std::ranges::copy(piecemeal->push(pieces.bytes(piece_size), false), std::back_inserter(again));
  }
  REQUIRE(again == requests);

  for (const modbus::Message& request : requests) {
    REQUIRE(request.unit <= kUnit);
    static_cast<void>(checked_answer(request.pdu, gateway));
    // Its checksum was there, so it was not made up.
    Bytes frame = whole->wrap(request);
    Bytes line{bytes.begin(), bytes.end()};
    if (protocol == SerialProtocol::kAscii) {
      for (Bytes* text : {&frame, &line}) std::erase(*text, '\r');
      for (std::uint8_t& letter : line) letter = std::toupper(letter);
    }
    REQUIRE(holds(line, frame));
  }

  // A colon starts afresh, whatever came before.
  const modbus::Message next{kUnit, from_hex("04 0000 0001")};
  if (protocol == SerialProtocol::kAscii) REQUIRE(whole->push(whole->wrap(next), true) == std::vector{next});
}

void check_tcp(ByteView stream, stack::Gateway& gateway) {
  for (auto request = modbus::take_tcp_request(stream); request && !request->empty();
       request = modbus::take_tcp_request(stream)) {
    const Bytes reply = modbus::tcp_reply(*request, kUnit, [&](ByteView pdu) { return checked_answer(pdu, gateway); });
    // A reply has the form of a request, and the same transaction number.
    ByteView unread = reply;
    REQUIRE(modbus::take_tcp_request(unread) && unread.empty());
    REQUIRE(modbus::word_at(reply, 0) == modbus::word_at(*request, 0));
  }
}

void check_modbus(ByteView input) {
  Choices choices{input};
  const std::uint8_t options = choices.byte();
  const ByteView bytes = choices.rest();
  stack::Gateway gateway{{.swap = static_cast<stack::SwapMode>(options % 4),
                          .modules = {{.address = link::Address::polling(1)}},
                          .commands = {{.number = 1, .mode = stack::CommandMode::kManual, .in_bytes = 7}}}};
  check_tcp(bytes, gateway);
  for (const SerialProtocol protocol : {SerialProtocol::kAscii, SerialProtocol::kRtu}) {
    check_serial(protocol, bytes, options / 4 + 1, gateway);
    // Chance seldom gets a checksum right.
    const Bytes framed = modbus::make_framing(protocol, kUnit)->wrap({kUnit, {bytes.begin(), bytes.end()}});
    check_serial(protocol, framed, options / 4 + 1, gateway);
  }
  // Whatever was written to trigger it, a gateway that may not write sends only reads.
  if (const auto request = gateway.next_request(Time{std::chrono::minutes{1}})) {
    const stack::Command* const command = stack::find_command(nullptr, request->frame.command);
    REQUIRE(command == nullptr || command->effect == stack::Effect::kRead);
  }
}

std::vector<Bytes> modbus_seeds() {
  std::vector<Bytes> seeds;
  for (const char* const digits : {"01 0000 0010", "04 01FA 0007", "05 0001 FF00", "06 01F6 0001",
                                   "0F 0000 0009 02 FF01", "10 0000 0002 04 01020304"}) {
    const Bytes pdu = from_hex(digits);
    seeds.push_back(joined({{0}, pdu}));
    seeds.push_back(joined({{0, 0, 1, 0, 0, 0}, counted(joined({{kUnit}, pdu}))}));
    for (const SerialProtocol protocol : {SerialProtocol::kAscii, SerialProtocol::kRtu}) {
      seeds.push_back(joined({{0}, modbus::make_framing(protocol, kUnit)->wrap({kUnit, pdu})}));
    }
  }
  return seeds;
}

const Target modbus_target{check_modbus, modbus_seeds};

}  // namespace
}  // namespace hartwave::fuzz
