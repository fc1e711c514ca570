// Every byte here is written out from the manuals' tables. None comes from our encoder.

#include <gtest/gtest.h>

#include <set>
#include <span>

#include "support.hpp"

namespace hartwave::stack {
namespace {

/// A read's reply, or a write's request and its echo.
struct Example {
  std::uint16_t number;
  std::string_view bytes;
  std::string_view fields;
};

// clang-format off
constexpr Example kObserverReplies[] = {
    {48, "0004 1081 01 00 02 00",
     "priority_fault=acoustic error; error_status=low supply voltage, internal voltage error, peak dB low; "
     "power_cycled=1; event_happened=0; extended_status=alarm or warning"},
    {48, "0F00 0070 00 01 01 00",
     "priority_fault=memory major error, memory user error, memory HART error, memory event error; "
     "error_status=remote alarm line error, remote reset line error, magnet switch error; "
     "power_cycled=0; event_happened=1; extended_status=maintenance required"},
    {143, "0000 0102 0003 0004 0105", "alarm_events=258; fault_events=3; maintenance_events=4; calibration_events=261"},
    {146, "00015180 0E 03 72 0D 2D 1E 01 5F 0000",
     "event_running_time=86400 s; event_date=2014-03-14; event_hour=13; event_minute=45; event_second=30; "
     "detected_by=enhanced mode; alarm_peak_level=95 dB"},
    {146, "00000001 01 01 64 00 01 02 00 46",
     "event_running_time=1 s; event_date=2000-01-01; event_hour=0; event_minute=1; event_second=2; "
     "detected_by=classic mode; alarm_peak_level=70 dB"},
    {147, "01000000 1F 0C 7D 17 3B 3A 0FF5",
     "event_running_time=16777216 s; event_date=2025-12-31; event_hour=23; event_minute=59; event_second=58; "
     "fault_cause=low supply voltage, acoustic error, remote alarm line error, remote reset line error, "
     "magnet switch error, internal voltage error, memory major error, memory user error, memory HART error, "
     "memory event error"},
    {148, "00000E10 02 01 7C 03 04 05 0000 0009",
     "event_running_time=3600 s; event_date=2024-01-02; event_hour=3; event_minute=4; event_second=5; "
     "maintenance_cause=piezo calibrated"},
    {150, "1D 02 7C 08 1E 0F", "clock_date=2024-02-29; clock_hour=8; clock_minute=30; clock_second=15"},
    {152, "80000001", "run_time=2147483649"},
    {155, "07", "event_index=7"},
    {156, "0000003C 05 06 7B 07 08 09 05",
     "event_running_time=60 s; event_date=2023-06-05; event_hour=7; event_minute=8; event_second=9; "
     "calibration_cause=calibration adjusted"},
    {163, "0008 0002 41480000 0001 0005 02 AA BB 01 00 52 42BF0000",
     "mode=calibration; sub_mode=calibration in progress; analog_output=12.5 mA; priority_fault=low supply voltage; "
     "error_status=low supply voltage, acoustic error; alarm_trigger_level=2; power_cycled=1; event_happened=0; "
     "sound_level=82 dB; peak_level=95.5 dB"},
    {163, "0FF7 001D 3FA00000 0000 0000 00 00 00 00 01 FF 00000000",
     "mode=start up, operational, acoustic test, fault, set up, SB100 test, alarm test, calibration pending, "
     "piezo calibrate, alarm, show revision; "
     "sub_mode=apply 1701, calibration adjustment, calibration OK, calibration error; analog_output=1.25 mA; "
     "priority_fault=none; error_status=none; alarm_trigger_level=0; power_cycled=0; event_happened=1; "
     "sound_level=-1 dB; peak_level=0 dB"},
    {164, "FF38 41C40000 0000", "temperature=-200; supply_voltage=24.5 V"},
    {165, "E0 E1 00000078 4F 01 00 E9 EA EB EC ED EE 03 F0 F1 F2 F3F4 02 F6 F7 01",
     "full_scale=120; alarm_level=79 dB; relay_latching=latching; relay_energized=de-energized; alarm_delay=30 s; alarm_delay_raw=3; "
     "enhanced_output=discrete; current_range=1.25-20 mA"},
    {166, "42", "firmware_revision=B"},
};

constexpr Example kObserverEchoes[] = {
    {132, "00", ""}, {132, "", ""}, {139, "", ""}, {142, "", ""}, {144, "", ""},
    {169, "00", ""}, {169, "", ""}, {192, "00", ""}, {192, "", ""}, {195, "00", ""}, {195, "", ""},
    {136, "54", "alarm_level=84 dB"},
    {141, "00 01", "relay_latching=non-latching; relay_energized=energized"},
    {149, "0E 03 72 0D 2D 1E", "clock_date=2014-03-14; clock_hour=13; clock_minute=45; clock_second=30"},
    {151, "00010203", "run_time=66051"},
    {154, "09", "event_index=9"},
    {170, "00", "current_range=3.5-20 mA"},
    {171, "00", "detection_mode=classic mode"},
    {171, "01", "detection_mode=enhanced mode"},
    {172, "01", "enhanced_output=discrete SPL"},
    {172, "03", "enhanced_output=full SPL"},
    {201, "02", "alarm_delay=20 s"},
};

constexpr Example kSd1Replies[] = {
    {48, "05 24", "memory_status=ROM checksum error, RAM test failure; sensor_status=sensor alarm, inhibit"},
    {48, "02 D3",
     "memory_status=EEPROM checksum error; "
     "sensor_status=external sensor open circuit, sensor over range, initial, test, ADJ"},
    {131, "00", "inhibit=off"},
    {133, "41C80000", "alarm_point=25"},
    {137, "1E", "alarm_delay=30"},
    {139, "00", "alarm_type=auto-resetting"},
    {141, "00", "suppress_type=cut off"},
    {143, "40000000", "suppress_value=2"},
    {149, "00", "zero_follower=off"},
    {151, "00", "maintenance_output=2.5 mA"},
    {151, "01", "maintenance_output=4.0 mA"},
    {153, "00", "test_output=off"},
    {157, "00", "password=off"},
    {159, "00", "sensor_fail=auto-resetting"},
    {161, "0C", "calibration_curve=12"},
    {165, "42C80000 3F000000 01", "full_scale=100; digit_value=0.5; dot_position=1"},
    {167, "53442D31 47502020 20202020 20202020 20202058", "model=SD-1GP             X"},
    {168, "3031323334", "program_number=01234"},
    {169, "41354633", "program_sum=A5F3"},
    {170, "3F800000 40000000 40400000 40800000 40A00000 40C00000 40E00000 41000000 C1100000",
     "ad_value_00=1; ad_value_01=2; ad_value_02=3; ad_value_03=4; ad_value_04=5; ad_value_05=6; ad_value_06=7; "
     "ad_value_07=8; ext_ad=-9"},
};

constexpr Example kSd1Echoes[] = {
    {132, "01", "inhibit=on"},
    {134, "41480000", "alarm_point=12.5"},
    {138, "FF", "alarm_delay=255"},
    {140, "01", "alarm_type=latching"},
    {142, "01", "suppress_type=smoothing"},
    {144, "3FC00000", "suppress_value=1.5"},
    {150, "01", "zero_follower=on"},
    {152, "02", "maintenance_output=4-20 mA"},
    {152, "03", "maintenance_output=hold"},
    {154, "01", "test_output=on"},
    {158, "01", "password=on"},
    {160, "01", "sensor_fail=latching"},
};
// clang-format on

void expect_decodes(const Layout& layout, const Example& example) {
  const Decoded decoded = decode(layout, hex(example.bytes));
  EXPECT_EQ(shown(decoded.fields), example.fields) << "command " << example.number;
  EXPECT_FALSE(decoded.is_short) << "command " << example.number;
}

/// Types the fields back in, as a user who read them would.
void expect_encodes(const Layout& layout, const Example& example) {
  std::vector<Setting> settings;
  for (Value value : decode(layout, hex(example.bytes)).fields) {
    value.unit.clear();
    settings.push_back({value.name, to_text(value)});
  }
  if (settings.empty()) return;
  EXPECT_EQ(encode(layout, settings), hex(example.bytes)) << "command " << example.number;
}

void expect_whole_manual(std::string_view name, std::span<const Example> replies, std::span<const Example> echoes) {
  std::set<std::uint16_t> covered;
  for (const Example& example : replies) {
    expect_decodes(command(example.number, name).reply, example);
    EXPECT_EQ(command(example.number, name).effect, Effect::kRead) << example.number;
    covered.insert(example.number);
  }
  for (const Example& example : echoes) {
    expect_decodes(command(example.number, name).request, example);
    expect_decodes(command(example.number, name).reply, example);
    expect_encodes(command(example.number, name).request, example);
    covered.insert(example.number);
  }
  EXPECT_EQ(covered.size(), 28 + 1) << "the device's own commands, and 48";
  EXPECT_EQ(built_in_profile(name)->commands.size(), covered.size());
}

TEST(ObserverI, ReadsEveryFieldOfEveryCommand) { expect_whole_manual("observer-i", kObserverReplies, kObserverEchoes); }

TEST(Sd1, ReadsEveryFieldOfEveryCommand) { expect_whole_manual("sd-1", kSd1Replies, kSd1Echoes); }

TEST(ObserverI, NamesEveryCauseInItsLogs) {
  const auto cause = [](std::uint16_t number, const std::string& bytes) {
    return decode(command(number, "observer-i").reply, hex("00000000 010164 000000" + bytes)).fields.back().text;
  };
  EXPECT_EQ(cause(148, "0000 0004"), "acoustic test");
  EXPECT_EQ(cause(148, "0000 0008"), "alarm test");
  EXPECT_EQ(cause(148, "0000 000A"), "SB100 test");
  EXPECT_EQ(cause(156, "04"), "calibration OK");
  EXPECT_EQ(cause(156, "06"), "calibration error");
}

TEST(ObserverI, TakesItsReadsWithOrWithoutTheUnusedByte) {
  for (const std::uint16_t number : {150, 152}) {
    expect_decodes(command(number, "observer-i").request, {number, "", ""});
    expect_decodes(command(number, "observer-i").request, {number, "00", ""});
  }
}

TEST(ObserverI, TakesItsDelayInStepsOfTenSeconds) {
  EXPECT_EQ(encoded(command(201, "observer-i").request, {"alarm_delay=2550"}), "FF");
  EXPECT_EQ(encoded(command(201, "observer-i").request, {"alarm_delay=25"}),
            R"(alarm_delay takes 0 to 2550 s, in steps of 10, not "25")");
}

TEST(Detectors, CountOnlyHarmlessCommandsAsReads) {
  const auto all_but_reads = [](std::string_view name) {
    std::vector<int> numbers;
    for (const Command& each : built_in_profile(name)->commands) {
      if (each.effect != Effect::kRead) numbers.push_back(each.number);
    }
    return numbers;
  };
  EXPECT_EQ(all_but_reads("observer-i"),
            (std::vector{132, 136, 139, 141, 142, 144, 149, 151, 169, 170, 171, 172, 192, 195, 201}));
  EXPECT_EQ(all_but_reads("sd-1"), (std::vector{132, 134, 138, 140, 142, 144, 150, 152, 154, 158, 160}));
  EXPECT_EQ(all_but_reads("sec-5000"), (std::vector{146, 160, 161}));
  EXPECT_EQ(all_but_reads("universal"), (std::vector{6, 17, 18, 19, 22, 38}));
}

TEST(Sec5000, NamesItsCommandsAndInventsNoLayout) {
  std::string names;
  for (const Command& each : built_in_profile("sec-5000")->commands) {
    names += std::to_string(each.number) + ' ' + each.name + "; ";
    for (const Layout* layout : {&each.request, &each.reply}) {
      const Decoded decoded = decode(*layout, hex("01 02 03"));
      ASSERT_EQ(decoded.fields.size(), 1);
      EXPECT_EQ(to_text(decoded.fields[0]), "010203 (undocumented)");
    }
  }
  EXPECT_EQ(names,
            "146 Send white-wire command; 147 Get white-wire response; 148 Read calibration value; "
            "149 Read calibration date; 150 Read gas value; 154 Read gas name; 155 Read unit type; "
            "156 Read build date of sensor; 157 Read firmware revisions; 158 Read I2C state; "
            "159 Read flash error codes; 160 Write new password; 161 Set or clear write protect; ");
}

}  // namespace
}  // namespace hartwave::stack
