#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "support.hpp"

namespace hartwave::stack {
namespace {

std::string reply(std::uint16_t number, std::string_view bytes, std::optional<int> revision = {}) {
  return shown(decode(command(number).reply, hex(bytes), revision).fields);
}

std::string request(std::uint16_t number, const std::vector<std::string_view>& texts, int revision = kNewestRevision) {
  return encoded(command(number).request, texts, revision);
}

TEST(Decode, ReadsTheThreeFormsOfAnIdentity) {
  // The HART-710 manual's figure 46
  EXPECT_EQ(reply(0, "FE 16 85 07 05 02 0B 08 02 0B0A42"),
            "manufacturer=" + std::string{manufacturer_name(0x16)} +
                "; device_type=133; request_preambles=7; hart_revision=5; device_revision=2; software_revision=11; "
                "hardware_revision=1; signalling=Bell 202 current; device_flags=EEPROM control; device_id=723522");
  EXPECT_EQ(reply(11, "FE DF 96 05 06 01 02 19 00 000102 06 01 0103 01"),
            "manufacturer=General Monitors by MSA; device_type=150; request_preambles=5; hart_revision=6; "
            "device_revision=1; software_revision=2; hardware_revision=3; signalling=Bell 202 voltage; "
            "device_flags=none; device_id=258; reply_preambles=6; last_device_variable=1; configuration_changes=259; "
            "extended_status=maintenance required");
  EXPECT_EQ(reply(21, "FE E1B5 05 07 01 02 08 00 000007 05 00 0000 00 605B 7FFF 01"),
            "device_type=57781; request_preambles=5; hart_revision=7; device_revision=1; software_revision=2; "
            "hardware_revision=1; signalling=Bell 202 current; device_flags=none; device_id=7; reply_preambles=5; "
            "last_device_variable=0; configuration_changes=0; extended_status=none; manufacturer=RIKEN KEIKI; "
            "distributor=32767; device_profile=process device");
}

TEST(Decode, ReadsTheOtherUniversalReplies) {
  EXPECT_EQ(reply(1, "8B 447A0000"), "pv=1000 ppm");
  EXPECT_EQ(reply(2, "41400000 42480000"), "loop_current=12 mA; percent_of_range=50 %");
  EXPECT_EQ(reply(3, "40800000 A1 3DCCCCCD 20 41A00000 0C 42CA0000 FB 3F800000"),
            "loop_current=4 mA; pv=0.1 %LEL; sv=20 degC; tv=101 kPa; qv=1");
  EXPECT_EQ(reply(6, "03"), "polling_address=3");
  EXPECT_EQ(reply(7, "3F 01"), "polling_address=63; loop_current_mode=enabled");
  EXPECT_EQ(reply(8, "5A 40 41 FA"),
            "pv_classification=concentration; sv_classification=temperature; tv_classification=pressure; "
            "qv_classification=not used");
  EXPECT_EQ(reply(13, "001083105187 0420E0820820820820820820 05037C"), "tag=@ABCDEFG; descriptor=ABC; date=2024-03-05");
  EXPECT_EQ(reply(14, "000102 8B 447A0000 00000000 41200000"),
            "transducer_serial_number=258; upper_transducer_limit=1000 ppm; lower_transducer_limit=0 ppm; "
            "minimum_span=10 ppm");
  EXPECT_EQ(reply(16, "010000"), "final_assembly_number=65536");
  EXPECT_EQ(reply(20, "5A FC 72 69 63 68" + std::string(52, '0')), "long_tag=Zürich");
  EXPECT_EQ(reply(38, "0102"), "configuration_changes=258");
}

TEST(Decode, KeepsAllOfAMessageWithNoBlank) {
  std::string bytes;
  for (int i = 0; i < 8; ++i) bytes += "0420C4";
  EXPECT_EQ(reply(12, bytes), "message=ABCDABCDABCDABCDABCDABCDABCDABCD");
}

TEST(Decode, TellsCommand15sFormsApart) {
  const std::string bytes = "01 00 9C 42F00000 42200000 3F000000 FB";
  const std::string fields =
      "alarm_selection=low; transfer_function=linear; upper_range_value=120 dB; lower_range_value=40 dB; "
      "damping=0.5 s; write_protect=none; ";
  EXPECT_EQ(reply(15, bytes + "3E"), fields + "distributor=Smar");
  EXPECT_EQ(reply(15, bytes + "3E 00", 6), fields + "distributor=Smar; analog_channel_flags=none");
  EXPECT_EQ(reply(15, bytes + "FA 01", 7), fields + "analog_channel_flags=input");
}

TEST(Decode, FindsTheTimeStampAfterAnyNumberOfSlots) {
  const std::string slot = "F6 41 AE 3F800000 98";
  const std::string fields =
      "extended_status=none; slot0_variable=PV; slot0_classification=pressure; slot0_value=1 hPa; "
      "slot0_quality=manual or fixed; slot0_limit=low limited; slot0_status=more status";
  EXPECT_EQ(reply(9, "00" + slot), fields);
  EXPECT_EQ(reply(9, "00" + slot + "0000BB80"), fields + "; time_stamp=1.5 s");
  EXPECT_TRUE(reply(9, "00" + slot + slot + slot + "00007D00").ends_with("slot2_status=more status; time_stamp=1 s"));
  EXPECT_NE(reply(9, "00 00 40 AE 3F800000 C0").find("slot0_value=1 unit 174 of class 64"), std::string::npos);
}

TEST(Decode, ReadsStandardizedStatusOnlyFromHart7) {
  const std::string_view bytes = "010203040506 02 00 88";
  const std::string start = "device_specific_status=010203040506 (undocumented); ";
  const std::string middle = "extended_status=device variable alert; operating_mode=0; ";
  EXPECT_EQ(reply(48, bytes, 7), start + middle + "standardized_status_0=watchdog reset, configuration locked");
  EXPECT_EQ(reply(48, bytes, 6), start + middle + "further_status=88 (undocumented)");
  EXPECT_EQ(reply(48, bytes), start + "further_status=020088 (undocumented)");
  EXPECT_EQ(reply(48, "0102"), "device_specific_status=0102 (undocumented)");
}

TEST(Decode, GoesByLength) {
  EXPECT_EQ(reply(1, ""), "");
  EXPECT_EQ(reply(1, "8B 447A"), "pv_unit=ppm; data=447A (cut short)");
  EXPECT_EQ(reply(1, "8B 447A0000 BEEF"), "pv=1000 ppm; data=BEEF (undocumented)");
  EXPECT_FALSE(decode(command(3).reply, hex("40800000 A1 00000000")).is_short);
  EXPECT_TRUE(decode(command(3).reply, hex("40800000")).is_short);
}

TEST(Decode, TakesAnOlderRequestToANewerDevice) {
  EXPECT_EQ(shown(decode(command(108).request, hex("03"), 7).fields), "burst_command=3");
  EXPECT_EQ(shown(decode(command(108).request, hex("0009 01"), 7).fields), "burst_command=9; burst_message=1");
}

TEST(Decode, ShowsOddValuesAsTheyAre) {
  EXPECT_TRUE(std::isnan(std::get<double>(decode(command(1).reply, hex("8B 7FA00000")).fields[0].value)));
  EXPECT_EQ(reply(1, "B4 47C35000"), "pv=100000 unit 180");
  EXPECT_EQ(reply(76, "81"), "lock_state=locked, bit 7");
  EXPECT_TRUE(reply(13, std::string(42, '0')).ends_with("date=1900-00-00 (not set)"));
  EXPECT_TRUE(reply(13, std::string(36, '0') + "1E027C").ends_with("date=2024-02-30 (not a date)"));
  EXPECT_EQ(reply(20, "1B 5B 32 4A 9B 00 41"), R"(long_tag=\x1B[2J\x9B\x00A)");
}

TEST(Encode, WritesUniversalRequests) {
  EXPECT_EQ(request(11, {"tag=abc"}), "0420E0820820");
  EXPECT_EQ(request(18, {"date=2024-03-05", "tag=@ABCDEFG", "descriptor="}),
            "00108310518782082082082082082082082005037C");
  EXPECT_EQ(request(22, {"long_tag=ü=1"}), "FC3D31" + std::string(58, '0'));
  EXPECT_EQ(request(19, {"final_assembly_number=0x010203"}), "010203");
  EXPECT_EQ(request(9, {"slot0_variable=pv", "slot1_variable=3"}), "F603");
  EXPECT_EQ(request(6, {"polling_address=20"}), "14");
  EXPECT_EQ(request(6, {"polling_address=20", "loop_current_mode=Enabled"}), "1401");
  EXPECT_EQ(request(38, {}), "");
}

TEST(Encode, WritesCommonPracticeRequests) {
  EXPECT_EQ(request(35, {"range_unit=degC", "upper_range_value=600", "lower_range_value=-150"}), "2044160000C3160000");
  EXPECT_EQ(request(103, {"burst_period=0.5", "longest_burst_period=60"}), "0000003E80001D4C00");
  EXPECT_EQ(request(79, {"variable=0", "forcing=fixed", "forced_unit=139", "forced_value=nan", "forced_quality=good",
                         "forced_limit=constant"}),
            "00018B7FA00000F0");
  EXPECT_EQ(request(107, {"burst_variable0=1"}), "01FAFAFAFAFAFAFA00");
  EXPECT_EQ(request(108, {"burst_command=3"}, 5), "03");
  EXPECT_EQ(request(108, {"burst_command=3"}, 7), "000300");
  EXPECT_EQ(request(533, {"unique_id=0102030405", "subscribed=process data, status"}), "01020304050005");
}

TEST(Encode, SaysWhatAFieldTakes) {
  EXPECT_EQ(request(6, {"polling_address=20"}, 5), R"(polling_address takes 0 to 15, not "20")");
  EXPECT_EQ(request(6, {"polling_address=1", "loop_current_mode=2"}),
            R"(loop_current_mode takes disabled (0) or enabled (1), not "2")");
  EXPECT_EQ(request(6, {}), "polling_address is missing: it takes 0 to 63");
  EXPECT_EQ(request(6, {"address=1"}),
            R"(there is no field "address": this takes polling_address and loop_current_mode)");
  EXPECT_EQ(request(6, {"polling_address=1", "polling_address=2"}), "polling_address is given twice");
  EXPECT_EQ(request(6, {"1"}), R"("1" is not field=value)");
  EXPECT_TRUE(request(9, {"slot0_variable=0", "slot2_variable=2"}).starts_with("slot1_variable is missing"));
}

TEST(Encode, RefusesWhatAFieldCannotHold) {
  const auto refuses = [](std::uint16_t number, std::size_t field, const std::vector<std::string_view>& texts) {
    for (const auto text : texts) {
      EXPECT_THROW(static_cast<void>(encode(command(number).request[field], text)), std::invalid_argument) << text;
    }
  };
  refuses(18, 0, {"NINE CHAR", "a{b", "é"});
  refuses(18, 2, {"2023-02-29", "1899-12-31", "2156-01-01", "5.3.2024", ""});
  refuses(19, 0, {"16777216", "-1", "1.5", "nan", "1x", ""});
  refuses(22, 0, {"€", "\xC3", "123456789012345678901234567890123"});
  refuses(35, 1, {"1e39", "inf", "1,5"});
  refuses(40, 0, {"nan", "-4"});
  refuses(44, 0, {"mpa", "256"});
  refuses(533, 0, {"01", "010203040", "01020304GG"});
}

TEST(Status, IsPutIntoWords) {
  EXPECT_EQ(response_text({64, 0}), "command not implemented");
  EXPECT_EQ(response_text({9, 0}, &command(35)), "lower range value too high");
  EXPECT_EQ(response_text({9, 0}, &command(1)), "response code 9");
  EXPECT_EQ(response_text({0xC8, 0}), "communication error: check byte, parity");
  EXPECT_EQ(joined(device_status_flags({0, 0x98})), "loop current fixed, more status available, device malfunction");
  EXPECT_TRUE(device_status_flags({0x88, 0xFF}).empty());
}

TEST(Payload, CarriesLargeNumbersInCommand31) {
  const link::Frame asked = make_request(link::Address::unique(1), 533, hex("AA"));
  EXPECT_EQ(asked.command, 31);
  EXPECT_EQ(asked.data, hex("0215 AA"));
  const link::Frame answer = make_reply(asked, {0, 0x10}, hex("BB"));
  EXPECT_EQ(answer.data, hex("0010 0215 BB"));
  EXPECT_EQ(payload_of(answer).command, 533);
  EXPECT_EQ(to_hex(payload_of(answer).data), "BB");
  EXPECT_THROW(static_cast<void>(make_reply(asked, {}, Bytes(252))), std::length_error);
}

/// Calls `check` with seeded random data of many lengths, for every layout that is built in.
template <typename Check>
void for_random_data(Check check) {
  std::mt19937 random{1};
  for (const std::string& name : built_in_names()) {
    for (const Command& each : built_in_profile(name)->commands) {
      SCOPED_TRACE(name + ' ' + each.name);
      for (std::size_t size = 0; size < 72; ++size) {
        Bytes data(size);
        std::ranges::generate(data, [&] { return static_cast<std::uint8_t>(random()); });
        const int revision = kOldestRevision + static_cast<int>(random() % 3);
        check(each.request, data, revision);
        check(each.reply, data, revision);
      }
    }
  }
}

TEST(AnyData, HasEveryByteAccountedFor) {
  for_random_data([](const Layout& layout, const Bytes& data, int revision) {
    const Decoded decoded = decode(layout, data, revision);
    std::vector<bool> covered(data.size());
    for (const auto* values : {&decoded.fields, &decoded.supporting}) {
      for (const Value& value : *values) {
        ASSERT_LE(value.offset + value.size, data.size());
        std::fill_n(covered.begin() + value.offset, value.size, true);
      }
    }
    ASSERT_EQ(std::ranges::count(covered, false), 0) << to_hex(data);
  });
}

TEST(AnyField, ReadsBackWhatWasDecoded) {
  std::size_t checked = 0;
  for_random_data([&](const Layout& layout, const Bytes& data, int /*revision*/) {
    if (layout.empty()) return;
    Field field = layout[data.size() % layout.size()];
    field = {.name = "x", .type = field.type, .size = field.size, .mask = field.mask, .scale = field.scale};
    if (data.size() < std::max<std::size_t>(field.size, 1)) return;

    Value value = decode({field}, data).fields[0];
    if (value.text == "not a date") return;
    value.text.clear();
    const auto* text = std::get_if<std::string>(&value.value);
    Value again = decode({field}, encode(field, text == nullptr ? to_text(value) : *text)).fields[0];
    again.text.clear();
    ASSERT_EQ(to_text(again), to_text(value));
    ++checked;
  });
  EXPECT_GT(checked, 5000);
}

}  // namespace
}  // namespace hartwave::stack
