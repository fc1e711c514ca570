// Where dates come from, and how they are typed and shown.
#include <gmock/gmock.h>

#include "formats/notation.hpp"
#include "hartwave/analysis/failure.hpp"
#include "io/system_clock.hpp"
#include "support/events.hpp"

namespace hartwave {
namespace {

using namespace hartwave::testing;
using namespace std::chrono_literals;
using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

TEST(Dates, AreTypedInTheUsualWays) {
  const Zone berlin = [](Date) { return 1h; };
  for (const char* const text : {"2027-03-04T23:55:00Z", "2027-03-05 00:55", "2027-03-05T05:25:00.000+05:30",
                                 "2027-03-04 18:55:00 -0500", "05.03.2027 00:55:00", "2027-03-05\u00A000:55"}) {
    EXPECT_EQ(utc_text(parse_date(text, berlin)), "2027-03-04T23:55:00.000Z") << text;
  }
  for (const char* const text : {"", "2027-02-29", "2027-03-04T24:00", "2027-03-04 noon", "1969-12-31", "03/04/2027"}) {
    EXPECT_THROW(static_cast<void>(parse_date(text, berlin)), Failure) << text;
  }
}

TEST(Dates, LengthsAndSizesMayHaveUnits) {
  for (const auto& [text, seconds] : std::map<std::string, double>{
           {"90", 90}, {"90s", 90}, {"1h30m", 5400}, {"7d", 604800}, {"0x1A", 26}, {"250ms", 0.25}}) {
    EXPECT_EQ(parse_seconds(text, 0, 1e9), seconds) << text;
  }
  for (const char* const text : {"", "d", "7x", "-1s", "1h30", "nan"})
    EXPECT_THROW(static_cast<void>(parse_seconds(text, 0, 1e9)), Failure) << text;
  EXPECT_EQ(parse_size("1.5G", 1), 1.5e9);
  EXPECT_EQ(parse_size("2MiB", 1), 2 << 20);
  EXPECT_THROW(static_cast<void>(parse_size("2Q", 1)), Failure);
}

TEST(Dates, FollowTheSystemsClockThroughDriftDelaysAndAStep) {
  for (const double card_rate : {1.0002, 0.9998}) {
    DateFollower follower;
    Date boot = parse_date("2027-03-04", {});
    for (int tick = 1; tick < 72'000; ++tick) {
      if (tick == 36'000) boot -= 1h;
      const std::chrono::microseconds taken = tick * 50ms;
      const auto seen = taken + (tick % 7 == 0 ? 1ms : 40ms);
      const Time time{from_seconds(0.05 * tick * card_rate)};
      follower.observe(time, {seen, boot + seen});
      if (tick > 100) {
        ASSERT_LT(abs(follower.date_of(time).value() - (boot + taken)), 3ms) << tick;
      }
    }
  }
}

TEST(Dates, AFieldRecordersStartIsLocalTimeAndFfmpegReadsOurs) {
  Shell shell;
  shell.output_of(R"(ffmpeg -v error -i "$CAPTURES/sd-1.wav" -write_bext 1 -metadata origination_date=2027:07:04 \
    -metadata origination_time=23-55-00 -metadata time_reference=$((8000 * 86100 + 2000)) field.wav)");
  const auto first_date = [&](const std::string& command) {
    return pick(shell.output_of("export TZ=Europe/Berlin; " + command + " --format json"), "/utc").at(0);
  };
  EXPECT_EQ(first_date("hartwave decode field.wav"), "2027-07-04T21:55:00.843Z");
  EXPECT_EQ(first_date("cat field.wav | hartwave decode -"), "2027-07-04T21:55:00.843Z");
  EXPECT_EQ(first_date("hartwave decode field.wav --start-time 2027-01-01T01:00"), "2027-01-01T00:00:00.593Z");
  EXPECT_EQ(first_date("hartwave decode \"$CAPTURES/sd-1.wav\""), "-");
  EXPECT_THAT(shell.output_of("TZ=Europe/Berlin hartwave decode field.wav"),
              StartsWith("2027-07-04 23:55:00.843+02:00  primary"));

  for (const std::string name : {"ours.flac", "ours.wav"}) {
    shell.output_of("TZ=Asia/Tokyo hartwave simulate sd-1 --duration 1 --start-time 2027-03-04T23:55Z -o " + name);
    EXPECT_THAT(first_date("hartwave decode " + name), StartsWith("2027-03-04T23:55:00."));
  }
  EXPECT_THAT(shell.output_of("ffprobe -v error -show_entries format_tags ours.wav"),
              AllOf(HasSubstr("date=2027-03-05"), HasSubstr("creation_time=08:55:00")));
  shell.output_of("hartwave decode field.wav --pcap dated.pcap --start-time 2027-01-01T00:00Z");
  EXPECT_EQ(first_date("hartwave decode dated.pcap"), "2027-01-01T00:00:00.593Z");
  EXPECT_THAT(refusal(shell.run("hartwave decode \"$CAPTURES/sd-1.wav\" --from 2027-01-01")),
              HasSubstr("--start-time"));
}

TEST(Dates, ALogKeepsItsOwn) {
  Shell shell;
  const auto explain = [&](const std::string& first, const std::string& second, const std::string& flags = "") {
    shell.write("port.log", first + " FF FF 02 80 00 00 82\n" + second + " FF FF 02 81 00 00 83\n");
    return shell.output_of("TZ=Europe/Berlin hartwave explain port.log --format json " + flags);
  };
  const auto both = ElementsAre("2027-03-04T22:59:59.500Z", "2027-03-04T23:00:01.000Z");
  EXPECT_THAT(pick(explain("[2027-03-04 23:59:59,500] TX", "[2027-03-05 00:00:01,000] TX"), "/utc"), both);
  EXPECT_THAT(pick(explain("> 2027/03/04 23:59:59.5 length=7\n", "> 2027/03/05 00:00:01.0 length=7\n"), "/utc"), both);
  EXPECT_THAT(pick(explain("1804201199.5 TX", "1804201201.0 TX"), "/utc"), both);
  EXPECT_THAT(pick(explain("23:59:59.500 TX", "00:00:01.000 TX", "--start-time 2027-03-04"), "/utc"), both);
  EXPECT_THAT(pick(explain("23:59:59.500 TX", "00:00:01.000 TX"), "/time"), ElementsAre("0.0", "1.5"));
  EXPECT_THAT(pick(explain("TX", "TX"), "/time"), ElementsAre("-", "-"));
  EXPECT_THAT(
      pick(shell.output_of("echo 86:A1:CE:08:07:06:01:07:00:00:8B:44:7A:00:00:53 | hartwave explain - --format json"),
           "/time"),
      ElementsAre("-"));
}

}  // namespace
}  // namespace hartwave
