// What a log's or a capture's stamps show together.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "logs/hex_log.hpp"
#include "support/events.hpp"

namespace hartwave::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class Stamps : public ::testing::Test {
 protected:
  Outcome explain(const Strings& stamps, const std::string& flags = "") {
    std::string text;
    for (const std::string& stamp : stamps) text += stamp + " TX FF FF 02 80 00 00 82\n";
    shell.write("port.log", text);
    return shell.run("TZ=Europe/Berlin hartwave explain port.log --format json " + flags);
  }
  Strings times_of(const Strings& stamps, const std::string& flags = "") {
    return pick(explain(stamps, flags).out, "/time");
  }

  Shell shell;
};

TEST_F(Stamps, EverySpellingOfADayKeepsATwoDayHole) {
  for (const char* const form :
       {"2027-03-{} 13:00:00", "03/{}/2027 13:00:00", "{}/03/2027 13:00:00", "3/{}/2027 1:00:00 PM",
        "{}-03-2027 13:00:00", "{}.3.2027, 13:00:00", "{}.03.27 13:00:00", "{} Mar 2027 13:00:00", "{}-MAR-2027 13:00",
        "March {}, 2027 1:00:00 pm", "[{}/Mar/2027:13:00:00 +0100]", "Wed Mar {} 13:00:00 2027",
        "Wed, {} Mar 2027 12:00:00 GMT", "2027-03-{};13:00:00,000;", "13:00:00.000 2027-03-{}", "202703{} 13:00:00",
        "2027-03-{} 07:00:00 EST", "2027-03-{} 14:00:00 UTC+2"}) {
    const Outcome outcome = explain({fmt::format(fmt::runtime(form), 24), fmt::format(fmt::runtime(form), 26)});
    EXPECT_THAT(pick(outcome.out, "/utc"), ElementsAre("2027-03-24T12:00:00.000Z", "2027-03-26T12:00:00.000Z")) << form;
    EXPECT_EQ(outcome.err, "") << form;
  }
}

TEST_F(Stamps, ADayWithNoYearGivesTimesAndTakesTheUsersYear) {
  EXPECT_THAT(times_of({"Mar  4 12:00:00 plc:", "Mar  6 12:00:00 plc:"}), ElementsAre("0.0", "172800.0"));
  EXPECT_THAT(times_of({"03-24 12:00:00.000", "03-26 12:00:00.000"}), ElementsAre("0.0", "172800.0"));
  EXPECT_THAT(times_of({"Feb 28 12:00:00", "Feb 29 12:00:00", "Mar 1 12:00:00"}),
              ElementsAre("0.0", "86400.0", "172800.0"));
  EXPECT_THAT(pick(explain({"Dec 31 23:00:00", "Jan 1 01:00:00"}, "--start-time 2027-12-31").out, "/utc"),
              ElementsAre("2027-12-31T22:00:00.000Z", "2028-01-01T00:00:00.000Z"));
}

TEST_F(Stamps, TheOrderOfDayAndMonthIsSettledByTheFileOrIsSaidToBeInDoubt) {
  const auto first_date = [&](const Strings& stamps, const std::string& flags = "") {
    return pick(explain(stamps, flags).out, "/utc").at(0).substr(0, 10);
  };
  EXPECT_EQ(first_date({"03/04/2027 12:00:00", "13/04/2027 12:00:00"}), "2027-04-03");
  EXPECT_EQ(first_date({"03/04/2027 23:59:59", "03/05/2027 00:00:01"}), "2027-03-04");
  const Strings doubtful{"03/04/2027 12:00:00", "03/06/2027 12:00:00"};
  EXPECT_EQ(first_date(doubtful), "-");
  EXPECT_THAT(explain(doubtful).err, HasSubstr("whether the day or the month comes first"));
  EXPECT_THAT(times_of(doubtful), ElementsAre("0.0", "172800.0"));
  EXPECT_EQ(first_date(doubtful, "--start-time 2027-04-03"), "2027-04-03");
  EXPECT_EQ(explain(doubtful, "--start-time 2027-04-03").err, "");
}

TEST_F(Stamps, ADayThatCannotBeReadIsNotPassedOverInSilence) {
  Strings stamps(20, "24 Okt 2027 12:00:00");
  stamps.emplace_back("26 Okt 2027 12:00:01");
  EXPECT_THAT(explain(stamps).err, HasSubstr("line 21: the text before the time changes"));
}

TEST_F(Stamps, ASpreadsheetsDaysAreNoSeconds) {
  for (const Strings& stamps : {Strings{"46450.5", "46450.500025"}, Strings{"46450,500;", "46450,500025;"}})
    EXPECT_THAT(pick(explain(stamps).out, "/utc"), ElementsAre("2027-03-04T11:00:00.000Z", "2027-03-04T11:00:02.160Z"));
  EXPECT_THAT(times_of({"46450.5", "46452.5"}), ElementsAre("46450.5", "46452.5"));
}

TEST_F(Stamps, TimeGoesOnWhereTheClockGoesBack) {
  EXPECT_THAT(times_of({"2027-10-31 02:50:00", "2027-10-31 02:10:00", "2027-10-31 03:00:00"}),
              ElementsAre("0.0", "1200.0", "4200.0"));
  EXPECT_THAT(times_of({"2027-10-31 02:50:00", "2027-10-31 03:00:00"}), ElementsAre("0.0", "600.0"));
  for (const std::string day : {"2027-03-04 ", ""}) {
    const Strings stamps{day + "12:00:00", day + "11:00:05", day + "11:10:05"};
    EXPECT_THAT(times_of(stamps), ElementsAre("0.0", "5.0", "605.0"));
    EXPECT_THAT(pick(where(explain(stamps, "--episodes").out, "/code", "clock-stepped"), "/time"), ElementsAre("5.0"));
  }
}

TEST_F(Stamps, AClockThatWasNotSetForAWhileAddsNoYears) {
  EXPECT_THAT(
      times_of({"2027-03-04 12:00:00", "1970-01-02 00:00:10", "1970-01-02 00:00:20", "2027-03-04 12:00:30"}).back(),
      ::testing::MatchesRegex("[1-7]0.0"));
}

TEST_F(Stamps, SeveralLogsAreSettledTogetherAndMustBeInOrder) {
  const std::string reply = " 12:00:00 86 A1 B5 00 00 01 01 07 00 00 A1 00 00 00 00 34\n";
  shell.write("old.log", "04/03/2027" + reply);
  shell.write("new.log", "14/03/2027" + reply);
  EXPECT_THAT(pick(shell.output_of("hartwave explain old.log new.log --format json"), "/time"),
              ElementsAre("0.0", "864000.0"));
  EXPECT_THAT(shell.output_of("hartwave explain new.log old.log --episodes"), HasSubstr("list the logs oldest first"));
}

TEST_F(Stamps, ALogOfUptimeBeginsAtItsFirstStamp) {
  EXPECT_EQ(where(explain({"[5000.000]", "[5002.000]"}, "--episodes").out, "/code", "loop-silent"), "");
}

TEST_F(Stamps, ATableMayHaveDaysInItsTimes) {
  for (const std::string print :
       {R"("24 Mar 2027 23:59:%09.6f,%f\n", 50 + $1)", R"("%.12f,%f\n", 46450.5 + $1 / 86400)"}) {
    shell.output_of("hartwave encode 0280000082 --rate 16000 -o - | sox -t wav - -t dat - | awk '!/^;/ { printf " +
                    print + ", $2 }' > table.csv");
    EXPECT_THAT(ok_frames(shell.output_of("hartwave decode table.csv --format json")), ElementsAre("0280000082"))
        << print;
  }
}

TEST_F(Stamps, AnAlarmKeepsItsLengthInACaptureWhoseClockWasSetBack) {
  shell.output_of(R"(hartwave decode $CAPTURES/gas-alarm.wav --start-time 2027-03-04T12:00Z --pcap whole.pcap &&
    editcap -r whole.pcap first.pcap 1-10 && editcap -t -3600 whole.pcap rest.pcap 1-10 && mergecap -a -w set.pcap first.pcap rest.pcap)");
  const auto lengths_in = [&](const std::string& name, const std::string& code) {
    return pick(where(shell.output_of("hartwave decode --episodes --format json " + name), "/code", code), "/length");
  };
  EXPECT_EQ(lengths_in("set.pcap", "alarm"), lengths_in("whole.pcap", "alarm"));
  EXPECT_EQ(lengths_in("set.pcap", "clock-stepped").size(), 1U);
}

TEST(LongLogs, NoFrameIsLostWhereOneStretchEndsAndTheNextBegins) {
  std::string text;
  for (int frame = 0; frame < 7000; ++frame) text += "FF\nFF\n02\n80\n00\n00\n82\n";
  const std::vector<Burst> bursts = read_hex_log(text, "log").bursts();
  EXPECT_EQ(bursts.size(), 7000U);
  EXPECT_TRUE(
      std::ranges::all_of(bursts, [](const Burst& burst) { return burst.holds_frames && burst.bytes.size() == 7; }));
}

}  // namespace
}  // namespace hartwave::testing
