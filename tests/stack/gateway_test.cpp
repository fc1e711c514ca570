#include "hartwave/stack/gateway.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <list>

#include "hartwave/stack/simulated_device.hpp"
#include "stack/support.hpp"

namespace hartwave::stack {
namespace {

using namespace std::chrono_literals;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using Area = Gateway::Area;
using Registers = std::vector<std::uint16_t>;

GatewayConfig config_of(const std::string& text) { return parse_gateway_config("version = 1\n" + text, "plant.toml"); }

link::Frame frame_of(std::string_view without_check_byte) {
  Bytes bytes = hex(without_check_byte);
  bytes.push_back(link::check_byte(bytes));
  return link::frames_in(bytes).at(0).frame().value_or(link::Frame{});
}

link::HeardFrame as_heard(const link::Frame& frame) { return link::frames_in(link::to_bytes(frame)).at(0); }

/// A gateway whose requests go straight to simulated devices, on a clock of its own.
struct Plant {
  explicit Plant(const std::string& config, bool allow_writes = false)
      : gateway(config_of(config), {{}, allow_writes, "1.2", [this](std::string_view line) { notices += line; }}) {}

  void plug(std::string_view name, unsigned address) { devices.emplace_back(*built_in_profile(name), address); }

  /// Waits for the next request, and leaves it unanswered.
  link::Request next() {
    for (const Time end = now + 100s; now < end; now += 5ms) {
      if (const std::optional<link::Request> request = gateway.next_request(now)) return *request;
    }
    throw std::runtime_error{"nothing was sent"};
  }

  void answer(const link::Request& request) {
    sent.push_back(to_hex(link::to_bytes(request.frame)));
    link::Outcome outcome{.failure = link::Failure::kNoReply, .tries = 1};
    for (SimulatedDevice& device : devices) {
      if (const auto given = device.answer(request.frame, now)) outcome = {.reply = given->reply, .tries = 1};
    }
    now += outcome.reply ? 500ms : 1200ms;
    gateway.finish(outcome, now);
  }

  void exchange(int count = 1) {
    while (count-- > 0) answer(next());
  }
  void reply_with(std::string_view reply) {
    next();
    gateway.finish({.reply = frame_of(reply), .tries = 1}, now);
  }
  void run_for(Duration length) {
    for (const Time end = now + length; now < end; now += 5ms) {
      if (const std::optional<link::Request> request = gateway.next_request(now)) answer(*request);
    }
  }

  Registers read(std::size_t first, std::size_t count, Area area = Area::kInput) {
    return gateway.read_registers(area, first, count, now).value_or(Registers{});
  }
  std::uint16_t at(std::size_t address) { return read(address, 1).at(0); }
  /// The database's bytes in order, as hex.
  std::string bytes(std::size_t first, std::size_t count) {
    std::string text;
    for (const std::uint16_t value : read(first, count)) text += to_hex(value & 0xFFU, 2) + to_hex(value >> 8U, 2);
    return text;
  }
  Gateway::WriteResult write(std::size_t first, const Registers& values) {
    return gateway.write_registers(first, values);
  }
  void send_through(const Registers& data, std::uint16_t length) {
    write(1901, {length});
    write(1902, data);
    write(502, {static_cast<std::uint16_t>(0xFF00U | ++triggers)});
    run_for(5s);
  }

  std::string notices;
  Gateway gateway;
  std::list<SimulatedDevice> devices;
  std::vector<std::string> sent;
  Time now;
  std::uint8_t triggers = 0;
};

const std::string kShortModule = R"(module = [{ frame = "short", address = 0, command_0 = "disabled" }])"
                                 "\n";
const std::string kOneDetector = "module = [{ address = 2 }]\n";
const std::string kAlarmType =
    R"(command = [{ module = 0, number = 140, mode = "manual", in_size = 3, output = "01" }])";
/// From a later edition of the vendor's manual: 20.1256 mA, 0.38627 kPa, 22.809 degrees and 100.785 %.
constexpr std::string_view kVendorsReply = "06 80 03 15 0000 41A10122 0C3EC5C5B0 2041B678C0 3942C991C5";

TEST(Gateway, LaysOutCommand3AsTheVendorDoes) {
  Plant plant{kShortModule};
  plant.reply_with(kVendorsReply);
  EXPECT_THAT(plant.read(618, 13),
              ElementsAre(0, 0xA141, 0x2201, 0x3E0C, 0xC5C5, 0x20B0, 0xB641, 0xC078, 0x4239, 0x91C9, 0x00C5, 0, 0));
  EXPECT_EQ(plant.bytes(1300, 10), "41A101223EC5C5B041B678C042C991C500000000");
  EXPECT_EQ(plant.at(1000), 0x0001);
  EXPECT_EQ(plant.bytes(1100, 2), "48415254");
  EXPECT_EQ(plant.bytes(1110, 2), "312E3200");
}

TEST(Gateway, SwapsAlignedPairsBothWays) {
  const std::vector<std::pair<std::string, Registers>> modes{{"none", {0x1234, 0x5678}},
                                                             {"byte", {0x3412, 0x7856}},
                                                             {"word", {0x5678, 0x1234}},
                                                             {"word-and-byte", {0x7856, 0x3412}}};
  const std::string base = kShortModule + R"(
      command = [{ module = 0, number = 1, mode = "manual", in_size = 7, output = "34127856" }]
      modbus.swap = ')";
  for (const auto& [name, swapped] : modes) {
    Plant plant{(base + name).append("'")};
    EXPECT_EQ(plant.read(0, 2, Area::kOutput), swapped) << name;
    plant.write(2, swapped);
    EXPECT_EQ(plant.gateway.read_bits(Area::kOutput, 32, 32, {}), plant.gateway.read_bits(Area::kOutput, 0, 32, {}));
    if (name == "word") {
      EXPECT_THAT(plant.read(1, 3, Area::kOutput), ElementsAre(0x5678, 0x5678, 0x1234));
    }
  }
}

TEST(Gateway, ServesEachDeviceThatItFindsAtItsPollingAddress) {
  Plant plant{""};
  plant.exchange(16);
  EXPECT_THAT(plant.notices, HasSubstr("found no device"));
  plant.plug("sec-5000", 15);
  plant.plug("sd-1", 1);
  plant.exchange(3);
  EXPECT_THAT(plant.read(1000, 3), ElementsAre(0x0101, 0, 0x0101));
  plant.run_for(60s);
  EXPECT_EQ(plant.bytes(514, 2).substr(0, 6), "FEE1B5");
  EXPECT_EQ(plant.bytes(507 + 7 * 15, 2).substr(0, 6), "FEE1CE");
  plant.plug("observer-i", 0);
  plant.run_for(90s);
  EXPECT_THAT(plant.read(1000, 3), ElementsAre(0, 0, 0x0101));
  EXPECT_EQ(plant.bytes(507, 2).substr(0, 6), "FEDF96");
  EXPECT_EQ(plant.at(501) >> 8, 0) << "an empty address is not an error";
}

TEST(Gateway, ShowsASilentDetectorAtOnceAndTakesItBack) {
  Plant plant{kOneDetector + "hart = { counters = 'all' }"};
  EXPECT_EQ(plant.at(1000), 0x0101);
  EXPECT_THAT(plant.read(1300, 10), Each(0xFFFF));
  plant.plug("sd-1", 2);
  plant.exchange(2);
  EXPECT_EQ(plant.at(1000), 0);

  plant.devices.clear();
  plant.exchange();
  EXPECT_EQ(plant.at(1000), 0x0200);
  plant.exchange(3);
  EXPECT_THAT(plant.read(618, 13), Each(0xFFFF));
  EXPECT_THAT(plant.read(1300, 10), Each(0xFFFF));
  EXPECT_EQ(plant.bytes(500, 3), "0106020402FF");

  plant.plug("sec-5000", 2);
  plant.exchange(2);
  EXPECT_EQ(plant.at(1000), 0);
  EXPECT_EQ(plant.bytes(507, 2).substr(0, 6), "FEE1CE");
  EXPECT_EQ(plant.bytes(1304, 2), "41C80000");
}

TEST(Gateway, GivesASilentDetectorOneTryARound) {
  Plant plant{"module = [{ address = 1 }, { address = 2, command_0 = 'disabled' }]"};
  plant.plug("observer-i", 1);
  plant.run_for(30s);
  plant.sent.clear();
  plant.exchange(10);
  EXPECT_EQ(std::ranges::count(plant.sent, "0282000080"), 5);
  EXPECT_THAT(plant.read(1000, 2), ElementsAre(0, 0x0201));
}

TEST(Gateway, LetsNoReadingGrowOld) {
  for (const bool holds : {false, true}) {
    Plant plant{kShortModule + "hart.max_age_ms = 5000\n" + (holds ? "hart.stale_data = 'hold'" : "")};
    plant.reply_with(kVendorsReply);
    plant.now += 5s;
    EXPECT_EQ(plant.at(1000) >> 8, 0);
    plant.now += 1ms;
    EXPECT_EQ(plant.at(1000) >> 8, 2);
    EXPECT_EQ(plant.at(1300), holds ? 0xA141 : 0xFFFF);
  }
}

TEST(Gateway, TellsTheErrorStatusesApart) {
  const auto status_after = [](link::Failure failure, const link::HeardFrame& heard) {
    Plant plant{kShortModule};
    plant.next();
    plant.gateway.heard(heard, plant.now);
    const bool is_taken = failure == link::Failure::kNone || failure == link::Failure::kCommunicationError;
    plant.gateway.finish({failure, is_taken ? heard.frame() : std::nullopt, 1, heard.span.end}, plant.now);
    EXPECT_EQ(plant.at(1300), 0xFFFF);
    return plant.at(1000) >> 8;
  };
  const auto valid = [](std::string_view bytes) { return as_heard(frame_of(bytes)); };
  using enum link::Failure;
  EXPECT_EQ(status_after(kNoReply, valid("02 01 00 00")), 2);
  EXPECT_EQ(status_after(kDamagedReply, link::frames_in(hex("06 80 03 15 00")).at(0)), 3);
  EXPECT_EQ(status_after(kNone, valid("06 80 03 02 00 00")), 3);
  EXPECT_EQ(status_after(kNoReply, valid("02 80 03 02 00 00")), 4);
  EXPECT_EQ(status_after(kNoReply, valid("06 00 03 02 00 00")), 5);
  EXPECT_EQ(status_after(kNoReply, valid("01 80 03 0B 0000 40800000 0C40800000")), 6);
  EXPECT_EQ(status_after(kWrongReply, valid("06 80 01 02 00 00")), 7);
  EXPECT_EQ(status_after(kDamagedReply, link::frames_in(hex("06 80 03 02 00 00 55")).at(0)), 8);
  EXPECT_EQ(status_after(kCommunicationError, valid("06 80 03 02 88 00")), 9);
  EXPECT_EQ(status_after(kNone, valid("06 80 03 02 40 00")), 9);
  EXPECT_EQ(status_after(kNone, valid("06 80 03 0B 40800000 8B447A0000 0000")), 9) << "status after the data";
}

TEST(Gateway, KeepsThreeErrorRecordsAndResetsItsCounters) {
  Plant plant{R"(module = [{ frame = "short", address = 0, command_0 = "disabled", command_3 = "disabled" }]
                 command = [{ module = 0, number = 1, mode = "polling", in_size = 7 }])"};
  for (const std::string code : {"02", "03", "05", "40"}) plant.reply_with("06 80 01 02" + code + "00");
  EXPECT_EQ(plant.bytes(0, 4), "4000FFFFFFFFFF00");
  EXPECT_EQ(plant.at(1050), 0x0109);
  EXPECT_EQ(plant.bytes(826, 3), "050280010083");
  EXPECT_EQ(plant.bytes(826 + 27, 4), "07068001024000C5");
  EXPECT_THAT(plant.read(826 + 55, 2), ElementsAre(3000, 0));
  EXPECT_EQ(plant.bytes(942 + 27, 3), "070680010203");
  EXPECT_THAT(plant.gateway.diagnostics(plant.now),
              HasSubstr("1: at 3000 ms sent 0280010083, received 068001024000C5"));
  EXPECT_EQ(plant.bytes(500, 3), "010404040900");
  plant.write(500, {1});
  EXPECT_EQ(plant.bytes(500, 3), "0100000000FF");
}

TEST(Gateway, TakesOnlyValidBurstsFromItsOwnModules) {
  Plant plant{
      R"(module = [{ frame = "long", manufacturer = 0x3F, device_type = 4, device_id = 7, command_0 = "disabled" }]
                 hart.auto_polling = false)"};
  link::HeardFrame burst = as_heard(frame_of("81 FF04000007 03 0B 0000 41400000 0C40A00000"));
  burst.integrity = link::Integrity::kRepaired;
  plant.gateway.heard(burst, plant.now);
  plant.gateway.heard(as_heard(frame_of("81 FF04000008 03 0B 0000 41400000 0C40A00000")), plant.now);
  EXPECT_EQ(plant.at(1000), 0x0101);
  burst.integrity = link::Integrity::kOk;
  plant.gateway.heard(burst, plant.now);
  EXPECT_EQ(plant.bytes(1300, 4), "4140000040A00000");
  EXPECT_EQ(plant.at(1000), 0x0001);
  plant.run_for(60s);
  EXPECT_EQ(plant.at(1000), 0x0201);
  EXPECT_THAT(plant.sent, ElementsAre());
}

TEST(Gateway, RunsATriggeredCommandOnceWithTheDataOfThatMoment) {
  Plant plant{kOneDetector + kAlarmType + "\nhart.auto_polling = false", true};
  plant.plug("sd-1", 2);
  plant.run_for(10s);
  EXPECT_EQ(plant.sent.size(), 1);
  plant.write(502, {1});
  plant.write(502, {1});
  plant.write(0, {0});
  plant.run_for(10s);
  EXPECT_EQ(plant.sent.size(), 2);
  EXPECT_EQ(plant.at(1), 1);
  EXPECT_EQ(plant.at(1050) & 0xFF, 0);

  for (std::uint16_t count = 2; count < 18; ++count) EXPECT_EQ(plant.write(502, {count}), Gateway::WriteResult::kDone);
  EXPECT_EQ(plant.write(502, {18}), Gateway::WriteResult::kTooManyTriggers);
  EXPECT_EQ(plant.at(1050) & 0xFF, 1);
}

TEST(Gateway, SendsNoWriteUnlessAllowed) {
  // Command 6, which moves the device at polling address 2 to address 5.
  const Registers write_address{0xFFFF, 0x8202, 0x0106, 0x8205};
  for (const bool is_allowed : {false, true}) {
    Plant plant{kOneDetector + kAlarmType + "\nhart.auto_polling = false", is_allowed};
    plant.plug("sd-1", 2);
    plant.write(502, {++plant.triggers});
    plant.send_through(write_address, 8);
    plant.run_for(10s);
    EXPECT_EQ(plant.sent.size(), is_allowed ? 3 : 1);
    EXPECT_EQ(plant.at(1050) & 0xFF, is_allowed ? 0 : 1);
    EXPECT_EQ(plant.notices.find("writes are not allowed") == std::string::npos, is_allowed);
  }
}

TEST(Gateway, CountsWhatThroughModeCannotSend) {
  const Registers identify{0x8202, 0x0000, 0x0080};
  Plant plant{kOneDetector};
  plant.plug("sd-1", 2);
  plant.send_through(identify, 5);
  EXPECT_THAT(plant.notices, HasSubstr("auto polling is on"));
  plant.write(501, {0});
  for (const std::uint16_t length : {0, 4, 6, 285, 65535}) plant.send_through(identify, length);
  EXPECT_THAT(plant.read(1150, 3), ElementsAre(0, 6, 0));
  plant.send_through(identify, 5);
  EXPECT_THAT(plant.read(1150, 3), ElementsAre(0x0101, 6, 34));
  plant.devices.clear();
  plant.send_through(identify, 5);
  EXPECT_THAT(plant.read(1150, 3), ElementsAre(0x0102, 7, 0));
}

TEST(Gateway, PacesItsCommandsAndShowsItsState) {
  Plant plant{R"(module = [{ frame = "short", address = 0, preambles = 7, command_3 = "initial" }]
                 hart = { interval_ms = 250, master = "secondary" })"};
  plant.plug("transmitter", 0);
  const link::Request first = plant.next();
  EXPECT_EQ(first.preambles, 7);
  EXPECT_EQ(plant.at(500) & 0xFF, 2);
  plant.now += 200ms;
  EXPECT_EQ(plant.at(500) & 0xFF, 3);
  plant.answer(first);
  EXPECT_EQ(plant.at(500) & 0xFF, 1);
  EXPECT_FALSE(plant.gateway.next_request(plant.now + 249ms));
  plant.now += 250ms;
  plant.reply_with("06 00 03 02 40 00");
  EXPECT_EQ(plant.at(500) & 0xFF, 0);
  EXPECT_THAT(plant.sent, ElementsAre("0200000002"));
}

TEST(Gateway, AutoConfigureTakesTheFirstDeviceThatNoOtherModuleHas) {
  Plant plant{"module = [{ auto_configure = true }, { address = 2 }]\nhart.interval_ms = 75"};
  plant.plug("sd-1", 2);
  plant.run_for(60s);
  EXPECT_THAT(plant.read(1000, 2), ElementsAre(0x0201, 0));
  plant.plug("observer-i", 9);
  plant.run_for(60s);
  EXPECT_THAT(plant.read(1000, 2), ElementsAre(0, 0));
  EXPECT_EQ(plant.bytes(1302, 2), "42340000");  // 45 dB

  // Another detector must never take the place of one that has failed.
  plant.devices.pop_back();
  plant.plug("observer-i", 5);
  plant.run_for(60s);
  EXPECT_THAT(plant.read(1000, 2), ElementsAre(0x0202, 0));
}

TEST(Gateway, AsksEachModuleAsItsOwnKindOfMaster) {
  Plant plant{R"(module = [{ address = 1 }, { address = 2, master = "secondary" }])"};
  plant.plug("sd-1", 1);
  plant.plug("sd-1", 2);
  plant.exchange(4);
  EXPECT_THAT(plant.sent,
              testing::UnorderedElementsAre("0281000083", "0202000000", "82A1B50000650300F0", "8221B5000066030073"));
}

TEST(Gateway, ShowsState4AndCountsOnlyUserCommandsUnlessToldNotTo) {
  for (const bool is_told : {false, true}) {
    Plant plant{kOneDetector + R"(command = [{ module = 0, number = 1, mode = "initial", in_size = 7 }])" +
                (is_told ? "\nhart = { state_4 = false, counters = 'all' }" : "")};
    plant.plug("sd-1", 2);
    plant.exchange(3);
    EXPECT_EQ(plant.bytes(500, 2).substr(2), is_told ? "030300" : "010100");
    plant.next();
    plant.now += 300ms;
    plant.gateway.begin_reply();
    EXPECT_EQ(plant.at(500) & 0xFF, is_told ? 3 : 4);
  }
}

TEST(GatewayConfig, PlacesCommandsInOrderOrWhereTold) {
  const std::string map = register_map(config_of(kOneDetector + R"(command = [
    { module = 0, number = 1, mode = "polling", in_size = 7 },
    { module = 0, number = 6, mode = "manual", in_size = 3, out_size = 1 },
    { module = 0, number = 17, mode = "manual", in_size = 26, out_size = 24, in_register = 100 }])"));
  for (const char* line :
       {"0-3        module 0 command 1 (user command 0): reply, polling", "4-5        module 0 command 6",
        "100-112    module 0 command 17", "1-12       module 0 command 17 (user command 2): request data",
        "1050H      module 0 command 6 (user command 1): status"}) {
    EXPECT_THAT(map, HasSubstr(line));
  }
  EXPECT_THAT(register_map({}), HasSubstr("813-825    module 15 command 3"));
  EXPECT_THAT(register_map({}), HasSubstr("1450-1459  module 15 command 3"));
}

TEST(GatewayConfig, GivesLineAndCause) {
  const std::string command = "[[command]]\nmodule = 0\nnumber = 1\nmode = 'manual'\nin_size = 255\n";
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"[hart]\ninterval_ms = 74", ":3: \"interval_ms\" takes a whole number from 75 to 65535"},
      {"[hart]\ntimeout = 1", ":3: unknown key \"timeout\""},
      {"[modbus]\nbaud = 9601", ":3: \"baud\" takes 1200, 2400"},
      {"[modbus]\nswap = 2", ":3: \"swap\" takes \"none\""},
      {"[[module]]\naddress = 1\n[[module]]\naddress = 1", ":4: module 0 has this address too"},
      {"[[module]]\naddress = 1\ndevice_id = 5", ":4: \"device_id\" needs frame = \"long\""},
      {"[[module]]\naddress = 1\nauto_configure = true", ":3: auto_configure finds the address"},
      {"[[module]]\naddress = 1\nnetwork_mode = 'point-to-point'\n[[module]]\naddress = 2",
       ":4: a point-to-point loop has only"},
      {command, ":2: a command needs a [[module]]"},
      {kOneDetector + command + "output = 'xy'", ":8: \"output\" takes up to 255 bytes in hex"},
      {kOneDetector + command + "in_register = 400", ":8: \"in_register\" would run from 400 to 527, but"},
      {kOneDetector + command + command + "in_register = 127",
       ":13: \"in_register\" would run from 127 to 254, which"}};
  for (const auto& [text, message] : mistakes) {
    EXPECT_THAT([&text = text] { config_of(text); },
                testing::ThrowsMessage<GatewayConfigError>(HasSubstr("plant.toml" + message)));
  }
  EXPECT_THROW((void)parse_gateway_config("version = 2", "plant.toml"), GatewayConfigError);
  EXPECT_THROW(Gateway{GatewayConfig{.commands = {CommandConfig{}}}}, std::invalid_argument);
}

TEST(Gateway, SendsAToggleOnceWhenItsReplyIsLost) {
  for (const std::string mode : {"initial", "manual"}) {
    Plant plant("[[module]]\naddress = 1\n[[command]]\nmodule = 0\nnumber = 132\nin_size = 3\nmode = '" + mode + "'",
                true);
    plant.plug("observer-i", 1);
    if (mode == "manual") plant.write(502, {0x0001});
    int toggles = 0;
    for (int turn = 0; turn < 20; ++turn) {
      const link::Request request = plant.next();
      if (request.frame.command != 132) {
        plant.answer(request);
        continue;
      }
      ++toggles;
      EXPECT_FALSE(request.is_repeatable);
      plant.gateway.finish({.failure = link::Failure::kNoReply, .tries = 1}, plant.now);
    }
    EXPECT_EQ(toggles, 1) << mode;
    EXPECT_EQ(plant.at(1050) & 0xFFU, 2U);
    EXPECT_THAT(plant.notices, HasSubstr("outcome is unknown"));
  }
}

TEST(Gateway, GivesNoZerosForAnAlarmByteThatAReplyLacks) {
  Plant plant(
      "[[module]]\naddress = 1\ncommand_3 = 'disabled'\n[[command]]\nmodule = 0\nnumber = 48\nin_size = 4\nmode = "
      "'polling'");
  plant.plug("sd-1", 1);
  plant.exchange();
  plant.reply_with("86 A1B5000065 30 03 0010 00");
  EXPECT_EQ(plant.at(1050) & 0xFFU, 3U);
  EXPECT_EQ(plant.bytes(1, 1), "FFFF");
}

TEST(Gateway, AsksWhoIsThereBeforeTrustingTheProfileToAssume) {
  GatewayOptions options;
  options.catalog.assume("observer-i");
  for (const std::string name : {"sd-1", "observer-i"}) {
    Plant plant("");
    plant.gateway =
        Gateway{config_of("[[module]]\nframe = 'short'\naddress = 0\ncommand_0 = 'disabled'\ncommand_3 = 'disabled'\n"
                          "[[command]]\nmodule = 0\nnumber = 154\nmode = 'initial'\nin_size = 3\noutput = '00'"),
                options};
    plant.plug(name, 0);
    plant.run_for(3s);
    EXPECT_EQ(plant.sent.at(0), "0280000082");
    EXPECT_EQ(std::ranges::count(plant.sent, "02809A010019") > 0, name == "observer-i");
  }
}

TEST(Gateway, NeitherReadsNorWritesADeviceThatAnswersForAnother) {
  Plant plant(
      "[[module]]\nframe = 'long'\nmanufacturer = 0xE1\ndevice_type = 0xB5\ndevice_id = 0x64\n"
      "[[command]]\nmodule = 0\nnumber = 132\nmode = 'initial'\nin_size = 3\noutput = '01'",
      true);
  for (int turn = 0; turn < 8; ++turn) {
    const link::Request request = plant.next();
    ASSERT_EQ(request.frame.command, 0);
    plant.gateway.finish({.reply = make_reply(request.frame, {}, hex("FE E1B5 05 07 01 01 08 00 000066")), .tries = 1},
                         plant.now);
  }
  EXPECT_EQ(plant.at(1000), 0x0505);
}

TEST(Gateway, TakesNoBridgeForTheDetectorThatItStandsInFor) {
  Plant plant("[[module]]\naddress = 0");
  plant.reply_with("06 80 00 0E 0000 FE FAFA 05 07 01 01 08 04 0013E6");
  EXPECT_EQ(plant.at(1000) & 0xFFU, 2U);
  plant.plug("sd-1", 0);
  plant.exchange(3);
  EXPECT_EQ(plant.at(1000), 0);
}

TEST(Gateway, KeepsTheReadingsOfADeviceThatIgnoresCommand0InALongFrame) {
  for (const std::string module :
       {"address = 0", "frame = 'long'\nmanufacturer = 0xE1\ndevice_type = 0xB5\ndevice_id = 0x64"}) {
    Plant plant("[[module]]\ncommand_0 = 'polling'\n" + module);
    plant.plug("sd-1", 0);
    for (int turn = 0; turn < 20; ++turn) {
      link::Request request = plant.next();
      if (request.frame.command == 0 && request.frame.address.is_long) request.frame.address.value = 1;
      plant.answer(request);
      EXPECT_TRUE(turn < 5 || plant.at(1000) >> 8U == 0) << module;
    }
  }
}

TEST(Gateway, WithPollingOffTakesUpABurstingDeviceThatPowersUpLate) {
  for (const std::string command_0 : {"initial", "disabled"}) {
    Plant plant("[hart]\nauto_polling = false\n[[module]]\naddress = 1\ncommand_0 = '" + command_0 + "'");
    plant.run_for(60s);
    plant.plug("transmitter", 1);
    link::Frame burst =
        make_reply(make_request(plant.devices.back().identity().address(), 3), {}, hex("41400000 20 41C80000"));
    burst.kind = link::FrameKind::kBurst;
    burst.burst_mode = true;
    for (int count = 0; count < 5; ++count) {
      plant.run_for(1s);
      plant.gateway.heard(as_heard(burst), plant.now);
    }
    EXPECT_EQ(plant.at(1000) >> 8U, 0) << command_0;
    EXPECT_EQ(plant.bytes(1300, 2), "41400000");
    const std::size_t requests = plant.sent.size();
    plant.run_for(5s);
    EXPECT_EQ(plant.sent.size(), requests);
  }
}

}  // namespace
}  // namespace hartwave::stack
