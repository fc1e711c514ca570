#include <gtest/gtest.h>

#include "bench.hpp"

namespace hartwave::stack {
namespace {

TEST(SimulatedObserver, IsAHart6DeviceWithOneVariable) {
  auto bench = Bench::playing("observer-i", "{ at = 0, level = 60 }");
  EXPECT_EQ(bench.ask(0), "00 00 FE DF 96 05 06 01 01 08 00 00 00 64 05 00 00 00 00");
  EXPECT_EQ(bench.ask(3), "00 00 41 00 00 00 9C 42 70 00 00");
  EXPECT_EQ(bench.ask(9, "00"), "00 00 00 00 00 9C 42 70 00 00 C0");
  EXPECT_EQ(bench.ask(9, "0001"), "1E 00 00 00 00 9C 42 70 00 00 C0");
  EXPECT_EQ(bench.ask(15), "00 00 01 00 9C 42 F0 00 00 42 20 00 00 00 00 00 00 FB DF 00");
  EXPECT_EQ(bench.ask(48), "00 00 00 00 00 00 00 00 00 00");
  EXPECT_EQ(bench.ask(163), "00 00 00 02 00 00 41 00 00 00 00 00 00 00 50 00 00 00 00 3C 42 70 00 00");
  EXPECT_EQ(bench.ask(109, "01"), "40 00");
  EXPECT_EQ(bench.ask(42), "40 00");
}

TEST(SimulatedObserver, ReadsItsSetUpBackUntilTheDefaultsAreLoaded) {
  Bench bench{"observer-i"};
  const std::string defaults = bench.read(165);
  EXPECT_EQ(bench.ask(136, "4A"), "00 40 4A");
  EXPECT_EQ(bench.ask(141, "0101"), "00 40 01 01");
  EXPECT_EQ(bench.ask(201, "03"), "00 40 03");
  EXPECT_EQ(bench.ask(172, "02"), "00 40 02");
  EXPECT_EQ(bench.ask(170, "01"), "00 40 01");
  EXPECT_EQ(bench.read(165), "00 00 00 00 00 78 4A 01 01 00 00 00 00 00 00 03 00 00 00 00 00 02 00 00 01");
  EXPECT_EQ(bench.ask(169), "00 40");
  EXPECT_EQ(bench.read(165), defaults);
}

TEST(SimulatedObserver, RefusesWithTheManualsCodes) {
  Bench bench{"observer-i"};
  for (const int number : {136, 141, 149, 151, 154, 170, 171, 172, 201})
    EXPECT_EQ(bench.ask(number), "05 00") << number;
  for (const int number : {136, 141, 154, 170, 171, 172, 201}) EXPECT_EQ(bench.ask(number, "FF00"), "03 00") << number;
  EXPECT_EQ(bench.ask(195), "00 00");
  for (const int number : {132, 136, 139, 141, 142, 169, 192, 195}) {
    EXPECT_EQ(bench.ask(number, "0000"), "10 00") << number;
  }
}

TEST(SimulatedObserver, WarnsThenAlarmsLatchesAndLogs) {
  auto bench = Bench::playing("observer-i", "{at = 5, level = 90}, {at = 17, level = 101}, {at = 20, level = 50}");
  EXPECT_EQ(bench.code(141, "0100"), "00");
  EXPECT_EQ(bench.ask(149, "1F0C7C173B32"), "00 40 1F 0C 7C 17 3B 32");  // ten seconds before 2025
  EXPECT_EQ(bench.at(14.9).read(163, 0, 2), "00 02");
  EXPECT_EQ(bench.ask(48), "00 50 00 00 00 00 00 00 02 00");
  EXPECT_EQ(bench.at(15).read(163, 0, 2), "04 00");
  EXPECT_EQ(bench.code(139), "10");
  EXPECT_EQ(bench.at(60).read(48), "00 00 00 00 00 01 02 00");
  EXPECT_EQ(bench.ask(139), "00 40");
  EXPECT_EQ(bench.read(163, 0, 2), "00 02");
  EXPECT_EQ(bench.read(146), "00 00 00 0F 01 01 7D 00 00 05 00 65 00 00");
  EXPECT_EQ(bench.read(143), "00 00 00 01 00 00 00 00 00 00");
  EXPECT_EQ(bench.read(150), "01 01 7D 00 00 32");
  EXPECT_EQ(bench.read(152), "00 00 00 3C");
  EXPECT_EQ(bench.code(142) + bench.code(144), "0000");
  EXPECT_EQ(bench.read(48, 5, 1) + ' ' + bench.read(143, 2, 2), "00 00 00");
}

TEST(SimulatedObserver, DrivesTheCurrentOfEachOutputMode) {
  const auto currents = [](std::string_view mode, std::string_view output) {
    auto bench = Bench::playing("observer-i", "{ at = 0, level = 60 }, { at = 1, level = 100 }");
    EXPECT_EQ(bench.code(171, mode) + bench.code(172, output), "0000");
    return std::vector{bench.current_ma(), bench.at(2).current_ma(), bench.at(12).current_ma()};
  };
  EXPECT_EQ(currents("00", "02"), (std::vector{8.0, 16.0, 16.0}));
  EXPECT_EQ(currents("01", "01"), (std::vector{6.0, 16.0, 20.0}));
  EXPECT_EQ(currents("01", "02"), (std::vector{4.0, 16.0, 20.0}));
  EXPECT_EQ(currents("01", "03"), (std::vector{8.0, 16.0, 16.0}));
}

TEST(SimulatedObserver, ReportsFaultsAndKeepsTheLatestFirst) {
  auto bench = Bench::playing("observer-i", R"({ at = 1, faults = ["memory user error"] },
      { at = 2, faults = ["memory user error", "acoustic error"] }, { at = 3, faults = [] })");
  EXPECT_EQ(bench.at(2).ask(48), "00 90 00 04 02 04 00 01 01 00");
  EXPECT_EQ(bench.current_ma(), 3.5);
  EXPECT_EQ(bench.at(3).ask(147), "00 00 00 00 00 02 01 01 7D 00 00 02 02 04");
  EXPECT_EQ(bench.ask(154, "01"), "00 00 01");
  EXPECT_EQ(bench.ask(155), "00 00 01");
  EXPECT_EQ(bench.read(147), "00 00 00 01 01 01 7D 00 00 01 02 00");
}

TEST(SimulatedObserver, StartsUpForThirtySeconds) {
  auto bench = Bench::playing("observer-i", R"({ at = 1, action = "power-off" }, { at = 5, action = "power-on" })");
  EXPECT_EQ(bench.code(170, "01"), "00");
  EXPECT_EQ(bench.at(2).ask(0), "silent");
  EXPECT_EQ(bench.current_ma(), 0);
  EXPECT_EQ(bench.at(34.9).ask(48), "00 60 00 00 00 00 01 00 00 00");
  EXPECT_EQ(bench.read(163, 0, 8), "00 01 00 00 3F A0 00 00");
  EXPECT_EQ(bench.at(35).current_ma(), 5);
  EXPECT_EQ(bench.read(152) + ' ' + bench.read(150, 5), "00 00 00 1F 23");
}

TEST(SimulatedObserver, CalibratesAndTests) {
  auto bench = Bench::playing("observer-i", R"({at = 20, action = "drift"}, {at = 50, faults = ["acoustic error"]})");
  const auto calibrate = [&](double start_s) {
    std::string seen = bench.at(start_s).code(192);
    for (const double after_s : {1, 6, 11, 16}) seen += ' ' + bench.at(start_s + after_s).read(163, 3, 1);
    return seen + ' ' + bench.at(start_s + 20).read(156, 10);
  };
  EXPECT_EQ(calibrate(0), "00 01 02 08 00 04");
  EXPECT_EQ(calibrate(25), "00 01 02 04 08 05");
  EXPECT_EQ(calibrate(50), "00 01 02 10 00 06");

  EXPECT_EQ(bench.ask(132, "00"), "00 90 00");
  EXPECT_EQ(bench.at(500).read(163, 0, 8), "00 80 00 00 41 A0 00 00");
  EXPECT_EQ(bench.read(148, 10), "00 00 00 08");
  EXPECT_EQ(bench.code(132), "00");
  EXPECT_EQ(bench.code(195), "00");
  EXPECT_EQ(bench.read(163, 0, 2) + ' ' + bench.read(148, 12), "00 04 00 04");
  EXPECT_EQ(bench.read(143), "00 00 00 00 00 01 00 02 00 03");
}

TEST(SimulatedSd1, HasTheManualsIdentityAndLengths) {
  auto bench = Bench::playing("sd-1", "{ at = 0, level = 12.5 }");
  EXPECT_EQ(bench.ask(0), "00 00 FE E1 B5 05 07 01 01 08 00 00 00 64 05 01 00 00 00 60 5B 60 5B 01");
  EXPECT_EQ(bench.ask(3), "00 00 40 C0 00 00 A1 41 48 00 00 20 41 C8 00 00");
  EXPECT_EQ(bench.read(14, 0, 4), "00 00 00 8B");
  EXPECT_EQ(bench.ask(48), "00 00 00 00");
  EXPECT_EQ(bench.ask(165), "00 00 42 C8 00 00 3F 00 00 00 01");
  EXPECT_EQ(bench.read(167, 0, 5), "53 44 2D 31 00");
  EXPECT_EQ(bench.ask(135), "40 00");
}

TEST(SimulatedSd1, ReadsEverySettingBack) {
  Bench bench{"sd-1"};
  const std::vector<std::pair<int, std::string>> writes{{132, "01"}, {134, "42 20 00 00"}, {138, "1E"}, {140, "01"},
                                                        {142, "01"}, {144, "40 A0 00 00"}, {150, "01"}, {152, "03"},
                                                        {154, "00"}, {158, "01"},          {160, "01"}};
  for (const auto& [number, data] : writes) {
    EXPECT_NE(bench.read(number - 1), data) << number;
    EXPECT_EQ(bench.code(number), "05") << number;
    EXPECT_EQ(bench.ask(number, data), "00 50 " + data) << number;
    EXPECT_EQ(bench.read(number - 1), data) << number;
  }
}

TEST(SimulatedSd1, KeepsItsSettingsFromBadValues) {
  Bench bench{"sd-1"};
  for (const char* level : {"42CA0000", "BF800000", "7FA00000"}) {
    EXPECT_EQ(bench.ask(134, level), "06 00");
    EXPECT_EQ(bench.ask(144, level), "06 00");
  }
  EXPECT_EQ(bench.ask(138, "FF"), "06 00");
  EXPECT_EQ(bench.ask(140, "02"), "00 00 00");
  EXPECT_FALSE(bench.device.has_unsaved_changes());
}

TEST(SimulatedSd1, AlarmsAfterItsDelayAndLatchesUntilReset) {
  auto bench = Bench::playing("sd-1", R"({at = 0, level = 50, over = 10}, {at = 20, level = 0}, {at = 30, level = 200},
      {at = 40, level = 0}, {at = 50, action = "reset"})");
  EXPECT_EQ(bench.at(6.9).ask(48), "00 00 00 00");
  EXPECT_EQ(bench.at(7).ask(48), "00 10 00 04");
  EXPECT_EQ(bench.at(10).current_ma(), 12);
  EXPECT_EQ(bench.at(20).ask(48), "00 00 00 00");
  EXPECT_EQ(bench.code(140, "01"), "00");
  EXPECT_EQ(bench.at(35).ask(48), "00 55 00 06");
  EXPECT_EQ(bench.current_ma(), 22);
  EXPECT_EQ(bench.at(49).read(48), "00 04");
  EXPECT_EQ(bench.at(50).read(48), "00 00");
}

TEST(SimulatedSd1, DrivesTheCurrentOfEachMode) {
  // In initial clear, maintenance, an alarm test with its output on and off, and inhibit.
  const auto currents = [](std::string_view setting) {
    auto bench = Bench::playing("sd-1", R"({at = 1, action = "power-on", level = 25}, {at = 40, action = "maintenance"},
        {at = 41, level = 50}, {at = 50, action = "alarm-test"}, {at = 60, action = "resume"})");
    EXPECT_EQ(bench.code(152, setting), "00");
    std::vector seen{bench.at(5).current_ma(), bench.at(45).current_ma()};
    EXPECT_EQ(bench.read(48), "00 80");
    seen.push_back(bench.at(55).current_ma());
    EXPECT_EQ(bench.read(48), "00 44");
    EXPECT_EQ(bench.code(154, "00"), "00");
    seen.push_back(bench.current_ma());
    EXPECT_EQ(bench.at(60).code(132, "01"), "00");
    seen.push_back(bench.at(70).current_ma());
    EXPECT_EQ(bench.read(48), "00 20");
    return seen;
  };
  EXPECT_EQ(currents("00"), (std::vector{2.5, 2.5, 12.0, 4.0, 2.5}));
  EXPECT_EQ(currents("01"), (std::vector{4.0, 4.0, 12.0, 4.0, 4.0}));
  EXPECT_EQ(currents("02"), (std::vector{4.0, 12.0, 12.0, 4.0, 4.0}));
  EXPECT_EQ(currents("03"), (std::vector{4.0, 8.0, 12.0, 4.0, 4.0}));
}

TEST(SimulatedSd1, SuppressesLowReadings) {
  auto bench = Bench::playing("sd-1", "{ at = 0, level = 1 }");
  EXPECT_EQ(bench.read(1), "A1 00 00 00 00");
  EXPECT_EQ(bench.code(142, "01"), "00");
  EXPECT_EQ(bench.read(1), "A1 3F 00 00 00");
}

TEST(SimulatedSd1, ClearsAMemoryErrorOnlyInItsSelfTest) {
  auto bench = Bench::playing("sd-1", R"({at = 1, faults = ["RAM test failure"]}, {at = 2, action = "power-on"},
      {at = 10, faults = []}, {at = 20, action = "power-on"})");
  EXPECT_EQ(bench.at(1).ask(48), "00 90 04 00");
  EXPECT_EQ(bench.at(3.9).ask(0), "silent");
  EXPECT_EQ(bench.current_ma(), 4);
  EXPECT_EQ(bench.at(15).ask(2), "00 B0 7F A0 00 00 7F A0 00 00");
  EXPECT_EQ(bench.current_ma(), 0.5);
  EXPECT_EQ(bench.at(22).ask(48), "00 30 00 10");
}

TEST(SimulatedSd1, IsSlowAndBusyDuringASelfTest) {
  auto bench = Bench::playing("sd-1", R"({at = 1, action = "self-test"})");
  const link::Frame request = make_request(bench.device.identity().address(), 1);
  EXPECT_EQ(bench.at(2).ask(request), "20 00");
  EXPECT_EQ(bench.device.answer(request, bench.now).value().delay, std::chrono::milliseconds{250});
  EXPECT_EQ(bench.at(3.5).code(1), "00");
}

TEST(SimulatedSd1, LatchesASensorFailureIfSetTo) {
  for (const std::string latches : {"00", "01"}) {
    auto bench = Bench::playing("sd-1", R"({at = 1, faults = ["external sensor open circuit"]}, {at = 2, faults = []},
        {at = 4, action = "reset"})");
    EXPECT_EQ(bench.code(160, latches), "00");
    EXPECT_EQ(bench.at(1).ask(48), "00 D0 00 01");
    EXPECT_EQ(bench.read(0, 16, 1), "01");
    EXPECT_EQ(bench.at(3).read(48, 1), latches);
    EXPECT_EQ(bench.at(4).read(48, 1), "00");
  }
}

TEST(SimulatedSec5000, GivesTheManualsExampleInTheStandardOrder) {
  auto bench = Bench::playing("sec-5000", "{ at = 0, level = 1000 }");
  const auto answer =
      bench.device.answer(link::parse_frame(hex("82 A1 CE 08 07 06 01 00 E5")).value_or(link::Frame{}), {});
  EXPECT_EQ(answer ? to_hex(link::to_bytes(answer->reply)) : "", "86A1CE080706010700008B447A000053");
  EXPECT_EQ(bench.read(3, 4), "8B 44 7A 00 00 20 41 C8 00 00 0C 42 CA 99 9A");
  EXPECT_EQ(bench.ask(6, "10"), "02 00");
}

TEST(SimulatedSec5000, ImplementsItsOwnCommandsOnlyOnceTheyAreLaidOut) {
  Bench bench{"sec-5000"};
  for (const Command& own : bench.device.profile().commands) EXPECT_EQ(bench.ask(own.number, "00"), "40 00");

  Bench laid_out{parse_profile(R"(version = 1
      name = "ours"
      extends = "sec-5000"
      defaults = { gas_name = "CH4" }
      command = [{number = 154, name = "Gas", effect = "read", reply = [{field = "gas_name", type = "text", size = 4}]}])",
                               "ours.toml")};
  EXPECT_EQ(laid_out.ask(154), "00 00 43 48 34 00");
  EXPECT_EQ(laid_out.ask(155), "40 00");
  EXPECT_EQ(laid_out.read(1, 0, 1), "8B");
}

TEST(SimulatedSec5000, RefusesWritesWhileProtected) {
  auto bench =
      Bench::playing("sec-5000", R"({at = 0, set.write_protect = "yes"}, {at = 9, set.write_protect = false})");
  for (const int number : {6, 17, 18, 19, 22}) EXPECT_EQ(bench.ask(number, std::string(64, '1')), "07 00") << number;
  EXPECT_EQ(bench.read(15, 15, 1) + ' ' + bench.read(16), "01 00 00 00");
  EXPECT_EQ(bench.at(9).ask(19, "010203"), "00 40 01 02 03");
}

}  // namespace
}  // namespace hartwave::stack
