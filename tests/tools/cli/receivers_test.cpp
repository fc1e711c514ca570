#include <gmock/gmock.h>

#include "support/events.hpp"

namespace hartwave::testing {
namespace {

TEST(ReceiverFlag, TheTextbookReadsACleanCaptureButNotAFaintFrame) {
  Shell shell;
  const auto frames = [&](const std::string& arguments) {
    return ok_frames(shell.output_of("hartwave decode --format json " + arguments));
  };
  EXPECT_EQ(frames("$CAPTURES/sd-1.wav --receiver textbook"), frames("$CAPTURES/sd-1.wav"));
  shell.output_of("hartwave encode $(yes 0280000082 | head -20) --ebn0 8 --level -20 -o faint.wav");
  EXPECT_GE(frames("faint.wav").size(), 18U);
  EXPECT_LE(frames("faint.wav --receiver textbook").size(), 8U);
  EXPECT_THAT(shell.output_of("hartwave send 1 --loop sim:sd-1 --receiver textbook"), ::testing::HasSubstr("%LEL"));
}

TEST(ModemTx, TakesTheLoopsFaultsAndDoesNotClip) {
  Shell shell;
  const std::string text = "The quick brown fox jumps over the lazy dog.";
  shell.write("text", text);
  shell.output_of("hartwave modem tx --hum 50:20 --ebn0 25 -o hum.wav < text");
  EXPECT_EQ(shell.output_of("hartwave modem rx hum.wav"), text);
  EXPECT_THAT(shell.run("hartwave decode hum.wav").out, ::testing::Not(::testing::HasSubstr("clipping")));
  shell.output_of("hartwave modem tx --ebn0 0 -o noise.wav < text");
  EXPECT_NE(shell.output_of("hartwave modem rx noise.wav"), text);
  shell.output_of("hartwave modem tx -o clean.wav < text");
  EXPECT_EQ(shell.output_of("hartwave modem rx --receiver textbook clean.wav"), text);
}

}  // namespace
}  // namespace hartwave::testing
