#include <gmock/gmock.h>

#include <regex>

#include "formats/hex.hpp"
#include "hartwave/link/frame.hpp"
#include "stack/strings.hpp"
#include "support/events.hpp"

namespace hartwave::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

/// The SD-1's replies, with a device type that no profile knows.
class Stranger : public ::testing::Test {
 protected:
  void SetUp() override {
    const std::string flags = " --format json --loop sim:sd-1 --state bench.state";
    const std::string events =
        shell.output_of("hartwave read" + flags + " && hartwave send 134 alarm_point=37.5 --allow-writes" + flags +
                        " && hartwave send 133" + flags);
    std::string log;
    for (const std::string& hex : pick(only("frame", events), "/bytes")) {
      Bytes bytes = parse_hex(std::regex_replace(hex, std::regex{"(^86A|FEE)1B5"}, "$013A7"));
      bytes.back() ^= link::check_byte(bytes);
      log += to_hex(bytes) + '\n';
    }
    shell.write("loop.hex", log);
  }

  Shell shell;
};

TEST_F(Stranger, ItsDraftLoadsAndFindsItsFloats) {
  const std::string draft = shell.output_of("hartwave draft loop.hex | tee draft.toml");
  EXPECT_THAT(draft, AllOf(HasSubstr("device_types = [0xE3A7]"), HasSubstr("changed: 25, 37.5")));
  const std::string replies = shell.output_of("hartwave explain loop.hex --profile draft.toml --format json");
  const auto values_of = [&](const std::string& command, const std::string& field) {
    return pick(where(replies, "/command", command), "/fields/" + field + "/value");
  };
  EXPECT_THAT(values_of("133", "guess_float_133_0"), ElementsAre("25.0", "37.5"));
  EXPECT_THAT(values_of("143", "guess_float_143_0"), ElementsAre("2.0"));
  EXPECT_THAT(values_of("165", "guess_float_165_0"), ElementsAre("100.0"));
  EXPECT_THAT(values_of("165", "guess_float_165_4"), ElementsAre("0.5"));
  EXPECT_THAT(values_of("165", "bytes_165_8"), ElementsAre("01"));
  EXPECT_THAT(values_of("167", "guess_text_167_0"), ElementsAre("SD-1"));
  EXPECT_THAT(refusal(shell.run("hartwave send 133 --profile draft.toml --loop sim:draft-e3a7")),
              HasSubstr("--allow-writes"));
}

TEST_F(Stranger, ItsUndocumentedBytesGetHintsOnlyInDetail) {
  EXPECT_THAT(shell.output_of("hartwave explain loop.hex --detail"), HasSubstr("guess: float at byte 0: 37.5"));
  EXPECT_THAT(shell.output_of("hartwave explain loop.hex"), ::testing::Not(HasSubstr("37.5")));
}

TEST(Guess, ATextIsOneField) {
  Shell shell;
  // "PUMP #3 (EAST)  "
  EXPECT_THAT(shell.output_of("hartwave explain --detail 86A3A70102038412000050554D502023332028454153542920201E"),
              HasSubstr("guess: text at byte 0: PUMP #3 (EAST)"));
}

}  // namespace
}  // namespace hartwave::testing
