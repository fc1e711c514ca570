#include <gtest/gtest.h>

#include <fstream>
#include <iterator>
#include <random>

#include "bench.hpp"

namespace hartwave::stack {
namespace {

using link::Address;
using link::Master;

const std::vector<std::string> kDevices{"observer-i", "sd-1", "sec-5000", "transmitter"};

template <typename Action>
void expect_mistake(const Action& action, const std::string& start) {
  try {
    action();
    ADD_FAILURE() << "accepted, but expected " << start;
  } catch (const SimulationError& error) {
    EXPECT_EQ(std::string{error.what()}.substr(0, start.size()), start);
  }
}

/// The next burst frame, without its check byte.
std::string burst_of(Bench& bench, Master master = Master::kPrimary) {
  const auto frame = bench.device.burst(bench.now, master);
  if (!frame) return "none";
  const Bytes bytes = link::to_bytes(*frame);
  return Bench::spaced(ByteView{bytes}.first(bytes.size() - 1));
}

TEST(SimulatedDevice, AnswersOnlyItsOwnAddressesAndTags) {
  Bench bench{"sd-1", "", 2};
  const auto answers = [&](Address address, std::uint16_t number, std::string_view data = "") {
    return bench.ask(make_request(address, number, hex(data))) != "silent";
  };
  EXPECT_TRUE(answers(Address::polling(2), 0));
  EXPECT_FALSE(answers(Address::polling(3), 0));
  EXPECT_FALSE(answers(Address::polling(2), 1));
  EXPECT_TRUE(answers(Address::unique(0x21B5000066), 1));
  EXPECT_FALSE(answers(Bench("sd-1", "", 3).device.identity().address(), 1));
  EXPECT_FALSE(answers(Address::broadcast(), 0));
  EXPECT_TRUE(answers(Address::broadcast(), 11, "4C4B72820820"));  // SD-2
  EXPECT_FALSE(answers(Address::unique(0x21B5000066), 11, "4C4B73820820"));
  EXPECT_TRUE(answers(Address::broadcast(), 21, "73642D312D32" + std::string(52, '0')));
  EXPECT_FALSE(answers(Address::broadcast(), 21, "73642D312D32"));
  EXPECT_THROW(Bench("sec-5000", "", 16), std::invalid_argument);
}

TEST(SimulatedDevice, ParksItsCurrentAwayFromAddressZero) {
  Bench bench{"transmitter"};
  EXPECT_EQ(bench.ask(2), "00 00 41 00 00 00 41 C8 00 00");
  EXPECT_EQ(bench.ask(6, "05"), "00 48 05 00");
  EXPECT_EQ(bench.device.polling_address(), 5);
  EXPECT_EQ(bench.ask(2), "00 48 40 80 00 00 41 C8 00 00");
  EXPECT_EQ(bench.ask(6, "3F01"), "00 40 3F 01");
  EXPECT_EQ(bench.current_ma(), 8);
  EXPECT_EQ(bench.ask(6, "4001"), "02 40");
}

TEST(SimulatedDevice, HoldsALevelThatIsSetUntilTheNextStep) {
  Bench bench = Bench::playing("sd-1", "{ at = 0, level = 100, over = 10 }, { at = 20, level = 0 }");
  bench.device.set_level(25, bench.at(5).now);
  EXPECT_EQ(bench.at(19).current_ma(), 8);
  EXPECT_EQ(bench.at(21).current_ma(), 4);
}

TEST(SimulatedDevice, KeepsColdStartAndConfigurationChangedForEachMaster) {
  Bench bench{"sd-1", ""};
  EXPECT_EQ(bench.ask(16), "00 20 00 00 00");
  EXPECT_EQ(bench.ask(19, "0A0B0C"), "00 40 0A 0B 0C");
  EXPECT_EQ(bench.ask(38, "0000"), "09 40");
  EXPECT_EQ(bench.ask(38, "0001"), "00 00 00 01");
  EXPECT_EQ(bench.ask(16, "", Master::kSecondary), "00 60 0A 0B 0C");
  EXPECT_EQ(bench.ask(38, "", Master::kSecondary), "00 00 00 01");
}

TEST(SimulatedDevice, AnswersEveryReadInFullAndInTime) {
  for (const std::string& name : kDevices) {
    SimulatedDevice device{*built_in_profile(name)};
    std::vector<std::uint16_t> numbers = device.profile().standard_commands;
    for (const Command& own : device.profile().commands) {
      if (name != "sec-5000") numbers.push_back(own.number);
    }
    for (const std::uint16_t number : numbers) {
      const Command& read = command(number, name);
      if (read.effect != Effect::kRead || number == 11 || number == 21) continue;
      const auto answer = device.answer(make_request(device.identity().address(), number, hex("00")), {})
                              .value_or(SimulatedDevice::Answer{});
      const Payload payload = payload_of(answer.reply);
      const Decoded decoded = decode(read.reply, payload.data, device.identity().revision);
      EXPECT_EQ(answer.reply.data.at(0), 0) << name << ' ' << number;
      EXPECT_TRUE(!decoded.is_short && decoded.find("data") == nullptr) << name << ' ' << number;
      EXPECT_EQ(answer.delay, std::chrono::milliseconds{50});
    }
  }
}

TEST(SimulatedDevice, ComesFromATableAlone) {
  Bench bench{parse_profile(R"(version = 1
      name = "mine"
      device_types = [0x3FFE]
      revision = 5
      defaults = { temperature = -1.5, device_id = 7, pv = 50 }
      shared.heat = { type = "u8", mask = 0xF0, max = 9 }
      shared.fan = { type = "u8", mask = 0x0F, overlaps = true }
      shared.temperature = { type = "i16", scale = 0.1 }
      command = [
        { number = 130, name = "Read", effect = "read", reply = ["heat", "fan", "temperature"] },
        { number = 600, name = "Write", effect = "write", request = ["heat", "fan"], reply = "echo" },
      ])",
                            "mine.toml")};
  EXPECT_EQ(bench.ask(0), "00 00 FE 3F FE 05 05 01 01 08 00 00 00 07");
  EXPECT_EQ(bench.ask(make_request(Address::polling(0), 3)), "00 00 41 40 00 00 39 42 48 00 00");
  EXPECT_EQ(bench.ask(20), "40 00");
  EXPECT_EQ(bench.ask(31), "05 00");
  EXPECT_EQ(bench.ask(600, "A1"), "03 00 02 58");
  EXPECT_EQ(bench.ask(600, "92"), "00 40 02 58 92");
  EXPECT_EQ(bench.ask(130), "00 40 92 FF F1");
}

TEST(SimulatedDevice, CanStandInForTheHart710ManualsExample) {
  Bench bench{parse_profile(R"(version = 1
      name = "example"
      device_types = [0x3F04]
      revision = 5
      [defaults]
      request_preambles = 8
      software_revision = 0x10
      hardware_revision = 3
      signalling = 3
      device_id = 0x1B97E8
      device_specific_status = "010000000000")",
                            "example.toml")};
  EXPECT_EQ(bench.ask(0), "00 10 FE 3F 04 08 05 01 10 1B 00 1B 97 E8");
}

TEST(SimulatedDevice, CanRestoreWhateverRandomRequestsLeave) {
  std::mt19937 random{1};
  for (const std::string& name : kDevices) {
    Bench bench{name};
    for (int i = 0; i < 20'000; ++i) {
      Bytes data(random() % 40);
      for (std::uint8_t& byte : data) byte = random() % 2 == 0 ? random() % 3 : random();
      static_cast<void>(bench.at(i * 0.01).ask(random() % 256, to_hex(data)));
    }
    Bench restored{name};
    restored.device.restore(bench.device.save(), "state.toml");
    EXPECT_EQ(restored.device.save(), bench.device.save());
    EXPECT_EQ(restored.read(0, 0, 16), bench.read(0, 0, 16)) << name;
    for (const int number : {7, 12, 13, 15, 16, 20}) EXPECT_EQ(restored.read(number), bench.read(number)) << name;
  }
}

TEST(Transmitter, IsRangedDampedAndFixed) {
  auto bench = Bench::playing("transmitter", "{ at = 10, level = 0 }");
  EXPECT_EQ(bench.ask(44, "07"), "00 40 07");
  EXPECT_EQ(bench.read(1), "07 40 20 00 00");  // 2.5 bar
  EXPECT_EQ(bench.read(15, 2, 9), "07 41 20 00 00 00 00 00 00");
  EXPECT_EQ(bench.code(44, "8B"), "12");
  EXPECT_EQ(bench.code(35, "07 42C80000 00000000"), "0B");
  EXPECT_EQ(bench.code(35, "0C 43FA0000 00000000"), "00");
  EXPECT_EQ(bench.current_ma(), 12);
  EXPECT_EQ(bench.ask(40, "41700000"), "00 48 41 70 00 00");
  EXPECT_EQ(bench.current_ma(), 15);
  EXPECT_EQ(bench.ask(42), "00 48");
  EXPECT_EQ(bench.ask(34, "40000000"), "00 60 40 00 00 00");
  EXPECT_NEAR(bench.at(11.9).current_ma(), 4 + 8 / 2.71828, 0.001);
  EXPECT_EQ(bench.code(36), "00");
  EXPECT_NEAR(bench.current_ma(), 20, 0.001);
  EXPECT_EQ(bench.code(43), "00");
  EXPECT_EQ(bench.current_ma(), 4);
  EXPECT_EQ(bench.ask(59, "1E"), "08 40 14");
  EXPECT_EQ(bench.device.reply_preambles(), 20);
}

TEST(Transmitter, IsTrimmedByWhatAMeterReadsWhileItsCurrentIsFixed) {
  Bench bench{"transmitter"};
  EXPECT_EQ(bench.code(45, "40880000"), "09");
  EXPECT_EQ(bench.code(40, "40800000"), "00");
  EXPECT_EQ(bench.code(45, "40880000"), "00");  // The meter reads 4.25 mA.
  EXPECT_EQ(bench.current_ma(), 3.75);
  EXPECT_EQ(bench.code(40, "41A00000"), "00");
  EXPECT_EQ(bench.code(46, "41C80000"), "03");
  EXPECT_EQ(bench.code(46, "419C0000"), "00");  // 19.5 mA

  Bench restarted{"transmitter"};
  restarted.device.restore(bench.device.save(), "state.toml");
  EXPECT_EQ(restarted.current_ma(), 20.5);
  EXPECT_EQ(restarted.read(2, 0, 4), "41 A0 00 00");
  EXPECT_EQ(restarted.code(40, "00000000"), "00");
  EXPECT_EQ(restarted.read(2, 0, 4), "41 00 00 00");
}

TEST(Transmitter, DescribesItsVariables) {
  Bench bench{"transmitter"};
  EXPECT_EQ(bench.ask(54, "00").substr(3 * 3, 12 * 3 - 1), bench.read(14, 0, 12));
  EXPECT_EQ(bench.code(54, "09"), "02");
}

TEST(Transmitter, ReportsAFaultUntilEachMasterHasSeenIt) {
  auto bench = Bench::playing("transmitter", R"({ at = 1, faults = ["electronics fault"] })");
  EXPECT_EQ(bench.ask(9, "F507"), "00 00 00 F5 54 27 41 00 00 00 C0 07 00 FA 7F A0 00 00 30 00 00 00 00");
  EXPECT_EQ(bench.at(1).ask(48), "00 90 00 00 00 00 00 00 00 00 40");
  EXPECT_EQ(bench.ask(48, "000000000000000040"), "00 80 00 00 00 00 00 00 00 00 40");
  EXPECT_EQ(bench.ask(16, "", Master::kSecondary), "00 90 00 00 00");
  EXPECT_EQ(bench.current_ma(), 3.6);
}

TEST(Transmitter, BurstsOnceAPeriodToEachMaster) {
  Bench bench{"transmitter", "cold_start = false\nsettings = { burst_control = \"on\", burst_command = 1 }"};
  EXPECT_EQ(burst_of(bench), "81 FA FE 00 00 64 01 07 00 00 0C 43 7A 00 00");
  EXPECT_EQ(burst_of(bench, Master::kSecondary), "81 7A FE 00 00 64 01 07 00 00 0C 43 7A 00 00");
  EXPECT_EQ(burst_of(bench.at(0.4)), "none");
  EXPECT_EQ(bench.code(107, "01") + bench.code(108, "21"), "0000");
  EXPECT_EQ(burst_of(bench.at(0.5)), "81 FA FE 00 00 64 21 08 00 40 01 20 41 AC 00 00");
  EXPECT_EQ(bench.code(108, "001200") + bench.code(108, "000101"), "0209");
  EXPECT_EQ(bench.ask(103, "00 00017700 00000000"), "08 40 00 00 01 F4 00 00 01 F4 00");  // 3 s becomes 4 s
  EXPECT_EQ(bench.read(105, 0, 18), "01 21 01 FA FA FA FA FA FA FA 00 01 00 21 00 01 F4 00");
  EXPECT_EQ(bench.ask(109, "0000"), "00 40 00 00");
  EXPECT_EQ(burst_of(bench.at(9)), "none");
}

TEST(Transmitter, BurstsSlowlyUntilItsTriggerIsMet) {
  auto bench = Bench::playing("transmitter", "{ at = 70, level = 600 }");
  EXPECT_EQ(bench.code(104, "00 02 41 07 40A00000") + bench.code(109, "01"), "0000");  // above 5 bar
  std::vector<int> sent_s;
  for (int second = 0; second < 73; ++second) {
    if (burst_of(bench.at(second)) != "none") sent_s.push_back(second);
  }
  EXPECT_EQ(sent_s, (std::vector{0, 60, 70, 71, 72}));
}

TEST(Scenario, MistakesGetFileLineAndCause) {
  const auto expect = [](const std::string& script, const std::string& start) {
    expect_mistake([&] { Bench("sd-1", script).at(0); }, "test.toml:" + start);
  };
  expect("level = 3", R"(3: unknown key "level")");
  expect("steps = [\n{ level = 1 }]", R"(4: the key "at" is missing)");
  expect("steps = [{ at = -1 }]", R"(3: "at" takes a time in seconds)");
  expect("steps = [{ at = 2 },\n{ at = 1 }]", "4: this step is earlier than");
  expect("steps = [{ at = 2, over = 1 }]", R"(3: "over" needs)");
  expect("steps = [{ at = 2, level = nan }]", R"(3: "level" takes a number)");
  expect(R"(steps = [{ at = 2, faults = ["rust"] }])", R"(3: unknown fault "rust"; this device has ROM)");
  expect(R"(steps = [{ at = 2, action = "drift" }])", R"(3: unknown action "drift")");
  expect("settings.alarm_level = 3", R"(3: no command of sd-1 has a field "alarm_level")");
  expect("settings.alarm_type = 2", "3: alarm_type takes auto-resetting");
  expect("settings.date = 2025-01-01", "3: put the date in quotes");
  expect("settings.pv = 3", R"(3: the device calculates "pv")");
  expect("settings.write_protect = true", "3: sd-1 has no write protection");
  expect_mistake([] { return Scenario::parse("\nversion = 2\nnew = 1", "a"); }, "a:2: this scenario has version 2");
  expect_mistake([] { return Scenario::parse("", "a"); }, "a:1: a scenario begins");
}

TEST(Scenario, GivesEachDeviceTheFirstTableThatFits) {
  const Scenario scenario = Scenario::parse(
      "\xEF\xBB\xBFversion = 1\r\n[[device]]\r\naddress = 2\r\nsettings.device_id = 7\r\n"
      "[[device]]\r\nprofile = \"sd-1\"\r\nsettings.device_id = 8\r\nsteps = [{ at = 4, level = 1, over = 3 }]\r\n",
      "a");
  EXPECT_EQ(SimulatedDevice(*built_in_profile("sd-1"), 2, scenario).identity().device_id, 7);
  EXPECT_EQ(SimulatedDevice(*built_in_profile("sd-1"), 1, scenario).identity().device_id, 8);
  EXPECT_EQ(SimulatedDevice(*built_in_profile("transmitter"), 1, scenario).identity().device_id, 101);
  EXPECT_EQ(scenario.length(), std::chrono::seconds{7});
  scenario.check_applies_to({{"sd-1", 1}, {"sd-1", 2}});
  expect_mistake([&] { scenario.check_applies_to({{"sd-1", 2}}); }, "a:5: no simulated device");
}

TEST(Scenario, TheGuidesExampleDoesWhatItSays) {
  std::ifstream file{SIMULATOR_GUIDE};
  const std::string guide{std::istreambuf_iterator<char>{file}, {}};
  const std::size_t start = guide.find("version = 1");
  const Scenario scenario = Scenario::parse(guide.substr(start, guide.find("```", start) - start), "guide");
  for (const std::string& name : kDevices) {
    EXPECT_EQ(SimulatedDevice(*built_in_profile(name), 0, scenario).is_in_burst_mode(), name == "transmitter");
  }
  EXPECT_DOUBLE_EQ(SimulatedDevice(*built_in_profile("sd-1"), 0, scenario).loop_current_ma(Time{from_seconds(25)}),
                   13.6);
}

TEST(SavedState, CarriesSettingsLogsAndFlagsOverARestart) {
  auto before = Bench::playing("observer-i", "{ at = 100, level = 99 }");
  EXPECT_EQ(before.at(50).ask(154, "00"), "00 00 00");
  EXPECT_FALSE(before.device.has_unsaved_changes());
  EXPECT_EQ(before.code(136, "46") + before.code(6, "0701"), "0000");
  EXPECT_TRUE(before.device.has_unsaved_changes());
  EXPECT_NE(before.device.save().find("\nalarm_level = 70\n"), std::string::npos);
  EXPECT_FALSE(before.device.has_unsaved_changes());
  EXPECT_EQ(before.at(120).code(38), "00");
  EXPECT_TRUE(before.device.has_unsaved_changes());

  Bench after{"observer-i", "settings.alarm_level = 90"};
  after.device.restore(before.device.save(), "state.toml");
  EXPECT_FALSE(after.device.has_unsaved_changes());
  EXPECT_EQ(after.ask(7), "00 20 07 01");
  EXPECT_EQ(after.ask(152, "", Master::kSecondary), "00 60 00 00 00 78");
  EXPECT_EQ(after.read(165, 6, 1), "46");
  EXPECT_EQ(after.read(146), "00 00 00 6E 01 01 7D 00 01 32 00 63 00 00");
}

TEST(SavedState, AMistakeChangesNothing) {
  Bench bench{"observer-i"};
  const auto expect = [&](const std::string& text, const std::string& start) {
    expect_mistake([&] { bench.device.restore(text, "s"); }, start);
    EXPECT_EQ(bench.read(165, 6, 1), "50");
  };
  const std::string good = "version = 1\nprofile = \"observer-i\"\n[settings]\nalarm_level = 70\n";
  expect("", "s:1: a state file begins");
  expect("version = 1\nprofile = \"sd-1\"", "s:2: this saved state is for sd-1, not for observer-i");
  expect(good + "colour = 1", R"(s:5: observer-i has no setting "colour")");
  expect(good + "polling_address = 64", R"(s:5: "polling_address" cannot hold 64)");
  expect(good + "tag = \"00\"", R"(s:5: "tag" cannot hold)");
  expect(good + "fault_log = 0", R"(s:5: "fault_log" cannot hold)");
  expect(good + "tag = \"0", "s:5: ");
}

}  // namespace
}  // namespace hartwave::stack
