#include "support/gateway.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <poll.h>
#include <sys/socket.h>

#include <csignal>
#include <random>
#include <sstream>

#include "formats/hex.hpp"
#include "servers/serial_framing.hpp"
#include "servers/tcp_server.hpp"
#include "stack/strings.hpp"
#include "support/terminals.hpp"

namespace hartwave::testing {
namespace {

using modbus::Message;
using modbus::SerialProtocol;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr const char* kManualsRequest = "01 04 01 FA 00 07 90 05";
constexpr const char* kManualsReply = "01 04 0E 10 00 3F FE 08 04 01 05 1B 10 1B 00 E8 97 33 CC";
/// The device of the HART-710 manual's section 4.6.
constexpr const char* kExampleProfile = R"(version = 1
name = "example"
device_types = [0x3F04]
revision = 5
[defaults]
request_preambles = 8
software_revision = 0x10
hardware_revision = 3
signalling = 3
device_id = 0x1B97E8
device_specific_status = "010000000000")";

/// The first block of TOML in the guide.
std::string guides_config() {
  const std::string guide = read_file(HARTWAVE_SOURCE_DIR "/docs/gateway.md");
  const std::size_t start = guide.find("```toml\n") + 8;
  return guide.substr(start, guide.find("```", start) - start);
}

Bytes bytes_of(const std::string& text) { return {text.begin(), text.end()}; }

TEST(ModbusService, ServesEachFunctionOrSaysWhyNot) {
  stack::Gateway gateway{{}};
  const std::vector<std::pair<std::string, std::string>> exchanges{{"10 0000 0002 04 1234 5678", "10 0000 0002"},
                                                                   {"06 0002 ABCD", "06 0002 ABCD"},
                                                                   {"03 0000 0003", "03 06 1234 5678 ABCD"},
                                                                   {"01 0004 000A", "01 02 23 01"},
                                                                   {"05 0000 FF00", "05 0000 FF00"},
                                                                   {"0F 000E 0003 01 07", "0F 000E 0003"},
                                                                   {"03 0000 0002", "03 04 D235 5679"},
                                                                   {"04 044C 0002", "04 04 4148 5452"},
                                                                   {"02 44C0 0008", "02 01 48"},
                                                                   {"04 05B3 0001", "04 02 FFFF"},
                                                                   {"03 07FB 0001", "03 02 0000"},
                                                                   {"2B 0E 01 00", "AB 01"},
                                                                   {"04 05EB 0001", "04 02 0000"},
                                                                   {"04 05EB 0002", "84 02"},
                                                                   {"06 07FC 0001", "86 02"},
                                                                   {"06 01FA 0001", "86 02"},
                                                                   {"01 7FC0 0001", "81 02"},
                                                                   {"04 0000 007E", "84 03"},
                                                                   {"03 0000 0000", "83 03"},
                                                                   {"02 0000 07D1", "82 03"},
                                                                   {"05 0000 0001", "85 03"},
                                                                   {"10 0000 0002 02 1234", "90 03"},
                                                                   {"0F 0000 0009 01 FF", "8F 03"},
                                                                   {"10", "90 03"}};
  for (const auto& [request, reply] : exchanges) {
    EXPECT_EQ(to_hex(modbus::answer(parse_hex(request), gateway, {})), to_hex(parse_hex(reply))) << request;
  }
}

TEST(ModbusService, AnswersRandomRequestsWithTheirOwnFunction) {
  stack::Gateway gateway{{}};
  std::mt19937 random{1};
  for (int count = 0; count < 20'000; ++count) {
    Bytes pdu(random() % 2 == 0 ? 5 : 1 + random() % 10);
    for (std::uint8_t& byte : pdu) byte = static_cast<std::uint8_t>(random() % 4 == 0 ? random() : random() % 3);
    pdu[0] = static_cast<std::uint8_t>(random() % 17);
    ASSERT_EQ(modbus::answer(pdu, gateway, {}).at(0) & 0x7F, pdu[0]);
  }
}

TEST(ModbusRtu, FindsRequestsHoweverTheyArrive) {
  const auto rtu = make_framing(SerialProtocol::kRtu, 1);
  const Message request{1, parse_hex("04 01FA 0007")};
  const Bytes frame = parse_hex(kManualsRequest);
  for (const std::uint8_t byte : ByteView{frame}.first(7)) EXPECT_THAT(rtu->push(Bytes{byte}, true), IsEmpty());
  EXPECT_THAT(rtu->push(ByteView{frame}.last(1), true), ElementsAre(request));

  const std::string other_unit = to_hex(rtu->wrap({2, request.pdu})) + to_hex(rtu->wrap({2, parse_hex("04 02 0104")}));
  EXPECT_THAT(rtu->push(parse_hex(other_unit + to_hex(frame) + to_hex(frame)), true), ElementsAre(request, request));

  for (const Bytes& noise : {parse_hex("01 04 01 FA 00 07 90 06"), parse_hex("01 10 00 00 00 7B F6"), Bytes(5000, 1)}) {
    EXPECT_THAT(rtu->push(noise, true), IsEmpty());
    EXPECT_THAT(rtu->push(frame, true), ElementsAre(request));
  }
  EXPECT_THAT(rtu->push(rtu->wrap({2, parse_hex("10 0000 0004 08" + to_hex(frame))}), true), IsEmpty());

  // These end in every byte that a CRC can, 0 among them.
  for (unsigned value = 0; value < 1024; ++value) {
    Message broadcast{0, parse_hex("06 0000")};
    modbus::append_word(broadcast.pdu, value);
    ASSERT_THAT(rtu->push(rtu->wrap(broadcast), false), ElementsAre(broadcast));
  }
}

TEST(ModbusAscii, FindsRequestsHoweverTheyArrive) {
  const auto ascii = make_framing(SerialProtocol::kAscii, 1);
  const Message request{1, parse_hex("04 01FA 0007")};
  const std::string frame = ":010401FA0007F9\r\n";
  EXPECT_EQ(ascii->wrap(request), bytes_of(frame));
  const std::string invalid =
      ":010401FA0007F8\r\n:020401FA0007F8\r\n:01040G\r\n:010\r\n:\r\n:01" + std::string(5000, '0') + "FF\r\n:01";
  EXPECT_THAT(ascii->push(bytes_of(invalid + frame.substr(0, 6)), false), IsEmpty());
  EXPECT_THAT(ascii->push(bytes_of(frame.substr(6) + frame), false), ElementsAre(request, request));
}

/// A server that sends each PDU back.
class ModbusTcp : public ::testing::Test {
 protected:
  [[nodiscard]] ModbusClient connect() const { return ModbusClient{server_.place().port}; }

  static void say(const ModbusClient& client, const std::string& hex) {
    const Bytes bytes = parse_hex(hex);
    ASSERT_EQ(send(client.socket(), bytes.data(), bytes.size(), MSG_NOSIGNAL), std::ssize(bytes));
  }

  /// Fewer bytes only if the server hangs up.
  static std::string hear(const ModbusClient& client, std::size_t count) {
    Bytes bytes;
    pollfd waiting{.fd = client.socket(), .events = POLLIN};
    for (std::uint8_t byte = 0; bytes.size() < count; bytes.push_back(byte)) {
      if (poll(&waiting, 1, 120'000) != 1) return "silence";
      if (recv(client.socket(), &byte, 1, 0) != 1) break;
    }
    return to_hex(bytes);
  }

  static bool is_served(const ModbusClient& client) {
    say(client, "0001000000020104");
    return hear(client, 8) == "0001000000020104";
  }

 private:
  modbus::TcpServer server_{parse_listening_endpoint("0"), 1,
                            [](ByteView pdu) { return Bytes(pdu.begin(), pdu.end()); }};
};

TEST_F(ModbusTcp, TakesSplitAndJoinedRequestsAndHangsUpOnNonsense) {
  const ModbusClient client = connect();
  say(client, "000700");
  EXPECT_TRUE(is_served(connect()));
  say(client, "000003FF03AA  0008 0000 0002 09 04");
  EXPECT_EQ(hear(client, 18), "000700000003FF03AA00080000000309840B");
  for (const char* header : {"0001 0001 0002 01", "0001 0000 0001 01", "0001 0000 00FF 01"}) {
    const ModbusClient garbler = connect();
    say(garbler, header);
    EXPECT_EQ(hear(garbler, 1), "");
  }
  EXPECT_TRUE(is_served(client));
}

TEST_F(ModbusTcp, ServesBesideStalledAndVanishedClients) {
  const ModbusClient regular = connect();
  const ModbusClient deaf = connect();
  Bytes request = parse_hex("0001 0000 00FE 01");
  request.resize(260, 3);
  while (send(deaf.socket(), request.data(), request.size(), MSG_DONTWAIT | MSG_NOSIGNAL) == std::ssize(request)) {
  }
  say(connect(), "0001 0000 0006 01 04");
  EXPECT_TRUE(is_served(regular));

  std::vector<ModbusClient> idlers;
  while (idlers.size() < 2 * modbus::TcpServer::kMaxClients) idlers.push_back(connect());
  EXPECT_TRUE(is_served(connect()));
  EXPECT_TRUE(is_served(regular));
  EXPECT_EQ(hear(idlers.front(), 1), "");
}

class GatewayCommand : public ::testing::Test {
 protected:
  Shell shell_;
};

TEST_F(GatewayCommand, AnswersTheManualsExampleAndItsNineStepsOfThroughMode) {
  shell_.write("example.toml", kExampleProfile);
  shell_.write("warm.toml", "version = 1\ndevice = [{ cold_start = false }]");
  const Terminal plc;
  RunningGateway gateway{shell_, "--loop sim:example --profile example.toml --scenario warm.toml --rtu " + plc.path()};
  const ModbusClient client{gateway.port()};
  ASSERT_TRUE(eventually([&] { return client.inputs(1000, 1)[0] == 0; }));

  const Bytes request = parse_hex(kManualsRequest);
  plc.type({request.begin(), request.end()});
  std::string reply;
  EXPECT_TRUE(eventually([&] { return (reply += plc.take()).size() >= 19; }));
  EXPECT_EQ(to_hex(bytes_of(reply), " "), kManualsReply);

  client.write(1900, {0});
  client.write(1901, {10});
  client.write(1902, {0xFFFF, 0xFFFF, 0x02FF, 0x0080, 0x8200});
  client.write(501, {0});
  client.write(502, {0xFF00});
  const Registers counts = client.inputs(1150, 2);
  client.write(502, {0xFF01});
  const auto has_ended = [&](const Registers& now) { return now[0] >> 8 != counts[0] >> 8 || now[1] != counts[1]; };
  ASSERT_TRUE(eventually([&] { return has_ended(client.inputs(1150, 2)); }));
  EXPECT_THAT(client.inputs(1150, 3), ElementsAre(0x0101, 0, 24));
  Bytes received;
  for (const std::uint16_t value : client.inputs(1153, 12)) {
    received.insert(received.end(), {static_cast<std::uint8_t>(value), static_cast<std::uint8_t>(value >> 8U)});
  }
  EXPECT_EQ(to_hex(received, " "), "FF FF FF FF FF 06 80 00 0E 00 10 FE 3F 04 08 05 01 10 1B 00 1B 97 E8 3E");

  gateway.job().signal(SIGINT);
  const Outcome outcome = gateway.job().wait();
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, HasSubstr("Through mode: sent 1, received 1, errors 0"));
}

/// Another make of Modbus master, as shell commands.
struct Tool {
  std::string read_floats;  ///< Prints the 15 floats from register 1300 on.
  std::string write;        ///< Has places for a register and a value.
};

Tool mbpoll(const std::string& flags, const std::string& place) {
  const std::string run = "mbpoll -0 -1 -o 10 " + flags;
  return {run + " -t 3:float -B -r 1300 -c 15 " + place + " >table && sed -n 's/^\\[.*:\\s*//p' table",
          run + " -r {} " + place + " {}"};
}

Tool pymodbus(const std::string& path) {
  const std::string run = R"(/usr/bin/python3 -c "import struct
from pymodbus.client import ModbusSerialClient
import pymodbus
framer = pymodbus.FramerType.ASCII if hasattr(pymodbus, 'FramerType') else pymodbus.transaction.ModbusAsciiFramer
plc = ModbusSerialClient(')" +
                          path + "', framer=framer, baudrate=115200, timeout=60)\n";
  return {run +
              "print(*struct.unpack('>15f', struct.pack('>30H', *plc.read_input_registers(1300, count=30, "
              "slave=1).registers)))\"",
          run + "assert not plc.write_register({}, {}, slave=1).isError()\""};
}

TEST_F(GatewayCommand, ShowsMbpollAndPymodbusARisingLevelAndTakesTheirWrites) {
  shell_.write("plant.toml", guides_config());
  shell_.write("leak.toml",
               "version = 1\ndevice = [{ steps = [{ at = 0, level = 50 }, { at = 0.1, level = 100, over = 500 }] }]");
  const SerialPair rtu;
  const SerialPair ascii;
  RunningGateway gateway{
      shell_, fmt::format("plant.toml --loop sim --scenario leak.toml --allow-writes --rtu {} --ascii {}", rtu.path(0),
                          ascii.path(0))};
  const ModbusClient client{gateway.port()};
  ASSERT_TRUE(eventually([&] { return client.inputs(1000, 3) == Registers(3); }));

  const std::vector<Tool> masters{mbpoll("-m rtu -b 115200 -P none", rtu.path(1)),
                                  mbpoll(fmt::format("-m tcp -p {}", gateway.port()), "127.0.0.1"),
                                  pymodbus(ascii.path(1))};
  const auto levels_by = [&](const Tool& tool) {
    std::istringstream text{shell_.output_of(tool.read_floats)};
    const std::vector<std::string> floats{std::istream_iterator<std::string>{text}, {}};
    return std::vector{std::stod(floats.at(1)), std::stod(floats.at(6)), std::stod(floats.at(11))};
  };
  for (int round = 1; const Tool& tool : masters) {
    const std::vector<double> before = levels_by(tool);
    EXPECT_THAT(before, ::testing::Each(::testing::AllOf(::testing::Ge(50), ::testing::Le(100))));

    // The write is the SD-1's alarm type, which its echo must show.
    const int alarm_type = round % 2;
    shell_.output_of(fmt::format(fmt::runtime(tool.write), 0, alarm_type << 8));
    shell_.output_of(fmt::format(fmt::runtime(tool.write), 502, round++ << 8));
    EXPECT_TRUE(eventually([&] { return client.inputs(1050, 1)[0] >> 8 == 0; }));
    EXPECT_EQ(client.inputs(1, 1)[0] >> 8, alarm_type);
    EXPECT_TRUE(eventually([&] { return std::ranges::equal(before, levels_by(tool), std::less{}); }));
  }
  gateway.job().signal(SIGTERM);
  EXPECT_EQ(gateway.job().wait().status, 0);
}

TEST_F(GatewayCommand, OutlivesASerialPortAndShowsADetectorThatFallsSilent) {
  shell_.write("quick.toml", "version = 1\nhart = { interval_ms = 75, timeout_ms = 305 }\nmodule = [{ address = 0 }]");
  const SerialPair loop;
  auto plc = std::make_unique<Terminal>();
  std::filesystem::create_symlink(plc->path(), shell_.path("port"));
  RunningGateway gateway{shell_, "quick.toml --ascii port --loop serial:" + loop.path(0)};
  const auto has_said = [&](const char* words) {
    return eventually([&] { return gateway.job().err().find(words) != std::string::npos; });
  };
  // The link goes first, since another test may be given the same terminal next.
  std::filesystem::remove(shell_.path("port"));
  plc.reset();
  EXPECT_TRUE(has_said("port has disappeared"));
  plc = std::make_unique<Terminal>();
  std::filesystem::create_symlink(plc->path(), shell_.path("port"));
  EXPECT_TRUE(has_said("port is back"));

  plc->type(":0104044C0001AA\r\n");
  std::string reply;
  EXPECT_TRUE(eventually([&] { return (reply += plc->take()).ends_with('\n'); }));
  EXPECT_EQ(reply, ":010402414870\r\n");

  const ModbusClient client{gateway.port()};
  for (int life = 0; life < 2; ++life) {
    EXPECT_TRUE(eventually([&] { return client.inputs(1000, 1)[0] >> 8 == 2 && client.inputs(1302, 1)[0] == 0xFFFF; }));
    const Job detector = shell_.start("exec hartwave simulate sec-5000 --loop serial:" + loop.path(1));
    EXPECT_TRUE(eventually([&] { return client.inputs(1000, 1)[0] == 0 && client.inputs(1302, 1)[0] == 0; }));
  }
  gateway.job().signal(SIGTERM);
  EXPECT_EQ(gateway.job().wait().status, 0);
}

TEST_F(GatewayCommand, WarnsThatWordSwapExchangesStatuses) {
  shell_.write("swapped.toml", "version = 1\n[modbus]\nswap = 'word'\n");
  RunningGateway gateway{shell_, "swapped.toml --loop sim"};
  EXPECT_TRUE(eventually([&] { return gateway.job().err().find("registers 1000 and 1001") != std::string::npos; }));
}

TEST_F(GatewayCommand, PrintsItsMapAndNamesMistakes) {
  shell_.write("plant.toml", guides_config());
  EXPECT_THAT(shell_.output_of("hartwave gateway plant.toml --map"), HasSubstr("1320-1329  module 2 command 3"));
  shell_.write("bad.toml", "version = 1\n[hart]\nretries = 6");
  shell_.write("seven.toml", "version = 1\nmodbus.data_bits = 7");
  const modbus::TcpServer rival{parse_listening_endpoint("0"), 1, {}};
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"bad.toml --loop sim --tcp 0", "bad.toml:3: \"retries\" takes a whole number from 0 to 5"},
      {"--tcp 0", "--loop is required"},
      {"--loop sim", "--rtu, --ascii or --tcp"},
      {"--loop sim --tcp 65536", "port from 0 to 65535"},
      {"--loop sim --tcp " + rival.place().text(), "cannot listen on 127.0.0.1:"},
      {"--loop sim --rtu missing", "cannot open serial port missing"},
      {"seven.toml --loop sim --rtu missing", "needs 8 data bits"}};
  for (const auto& [arguments, cause] : mistakes) {
    const Outcome outcome = shell_.run("hartwave gateway " + arguments);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace hartwave::testing
