#include <gmock/gmock.h>

#include "support/events.hpp"

namespace hartwave::testing {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

std::string decoded(const std::string& capture, const std::string& flags) {
  return Shell{}.output_of("hartwave decode \"$CAPTURES/" + capture + ".wav\" " + flags);
}

TEST(Filters, ChooseADeviceByAnyOfItsNames) {
  const Strings all = pick(decoded("multidrop", "--format json --device 2"), "/address");
  ASSERT_GT(all.size(), 4U);
  EXPECT_EQ(all[0], "2");
  EXPECT_THAT(all, Each(::testing::AnyOf("2", all.back())));
  // The first call goes out before anyone knows who will answer it.
  const Strings known{all.begin() + 1, all.end()};
  EXPECT_EQ(pick(decoded("multidrop", "--format json --device SD-1"), "/address"), known);
  EXPECT_EQ(pick(decoded("multidrop", "--format json --device " + all.back()), "/address"), known);
  EXPECT_THAT(pick(decoded("sd-1", "--format json --device gd-204"), "/tag"),
              ::testing::AllOf(Not(IsEmpty()), Each("GD-204")));
}

TEST(Filters, CombineAndLetFindingsThrough) {
  EXPECT_THAT(pick(only("frame", decoded("sd-1", "--format json --command 0,48 --kind reply")), "/command"),
              ElementsAre("0", "48", "48"));
  const std::string damaged = decoded("troubled-loop", "--format json --integrity damaged");
  EXPECT_THAT(pick(only("frame", damaged), "/integrity"), ElementsAre("damaged", "damaged"));
  EXPECT_THAT(pick(only("finding", damaged), "/code"), ElementsAre("hum", "no-reply"));
  EXPECT_EQ(
      lines_of(Shell{}.output_of("hartwave explain --format json --command 35 - < \"$CAPTURES/troubled-loop.hex\""))
          .size(),
      2U);
  EXPECT_THAT(refusal(Shell{}.run("hartwave decode x --kind answer")), HasSubstr("request|reply|burst"));
}

TEST(Summary, GivesEachTalkersLevelAgainstHarts) {
  EXPECT_THAT(decoded("sd-1", ""), ::testing::ContainsRegex("SD-1 GD-204 +9 +0 +0  -14\\.[0-9] dBFS"));
  EXPECT_THAT(decoded("sd-1", "--full-scale 1.25"),
              ::testing::ContainsRegex("primary master +9 +0 +0  49[0-9] mVpp  "));
  EXPECT_THAT(decoded("sd-1", "--full-scale 0.2"), HasSubstr("mVpp (too weak)"));
  EXPECT_NEAR(first_number(decoded("sd-1", "--full-scale 1.25 --format json"), "/signal/level_mvpp"), 499, 10);
}

TEST(Summary, NamesADeviceOnceIfItsTagIsItsModel) {
  EXPECT_THAT(decoded("noisy-loop", ""), HasSubstr("\n  SD-1: address"));
}

TEST(FieldFaults, AnUnimplementedCommandHasNoFields) {
  const std::string event = Shell{}.output_of("hartwave explain --format json 86 BE 01 05 F0 4D 14 02 40 44 93");
  EXPECT_THAT(pick(event, "/integrity"), ElementsAre("ok"));
  EXPECT_THAT(pick(event, "/response_text"), ElementsAre(HasSubstr("not implemented")));
  EXPECT_THAT(pick(event, "/fields"), ElementsAre("-"));
}

TEST(FieldFaults, AMessageWithNoBlankKeepsAll32Characters) {
  // Each three bytes pack ABCD, and eight equal ones add nothing to the check byte.
  std::string frame = "06 80 0C 1A 00 00";
  for (int i = 0; i < 8; ++i) frame += " 04 20 C4";
  EXPECT_THAT(pick(Shell{}.output_of("hartwave explain --format json " + frame + " 90"), "/fields/message/value"),
              ElementsAre("ABCDABCDABCDABCDABCDABCDABCDABCD"));
}

TEST(Filters, SayHowManyFramesTheyLeftOut) {
  EXPECT_THAT(decoded("sd-1", "--command 77"), HasSubstr("18 frames in 6.0 s, but none matches the filter."));
  EXPECT_THAT(decoded("sd-1", "--command 0"), HasSubstr("2 ok. The filter left out 16 more."));
  EXPECT_THAT(Shell{}.output_of("hartwave explain 0280000082 --command 1"), HasSubstr("1 frame, but none matches"));
}

}  // namespace
}  // namespace hartwave::testing
