#include <gmock/gmock.h>

#include <sstream>

#include "frame_finder.hpp"

namespace hartwave::link {
namespace {

using testing::ElementsAre;

Bytes bytes_of(const std::string& hex) {
  std::istringstream text(hex);
  Bytes bytes;
  for (unsigned byte = 0; text >> std::hex >> byte;) bytes.push_back(static_cast<std::uint8_t>(byte));
  return bytes;
}

/// Each frame's integrity, size and problems.
std::string told(const std::vector<HeardFrame>& frames) {
  std::ostringstream text;
  for (const HeardFrame& frame : frames) {
    text << (&frame == frames.data() ? "" : ", ") << name_of(frame.integrity) << ' ' << frame.bytes.size();
    for (const Problem problem : frame.problems) text << ' ' << name_of(problem);
  }
  return text.str();
}

std::string told(const std::string& hex) { return told(frames_in(bytes_of(hex))); }

TEST(FrameFormat, ReadsEveryPartOfALongFrame) {
  const Frame frame = parse_frame(bytes_of("A1 61 CE 08 07 06 99 01 02 00 40 DD")).value_or(Frame{});
  EXPECT_EQ(frame.kind, FrameKind::kBurst);
  EXPECT_EQ(frame.master, Master::kSecondary);
  EXPECT_TRUE(frame.burst_mode);
  EXPECT_EQ(frame.address, Address::unique(0x21CE080706));
  EXPECT_THAT(frame.expansion, ElementsAre(0x99));
  EXPECT_EQ(frame.command, 1);
  EXPECT_THAT(frame.data, ElementsAre(0x00, 0x40));
}

TEST(FrameFinding, NeedsTwoPreamblesAfterStrayBytes) {
  EXPECT_EQ(told("00 FF 02 80 00 00 82"), "");
  EXPECT_EQ(told("00 FF FF 02 80 00 00 82"), "ok 5");
}

TEST(FrameFinding, EndsAFrameByItsCountEvenIfTheCheckByteLooksLikeAPreamble) {
  EXPECT_EQ(told("FF FF 02 80 7D 00 FF FF FF 02 80 00 00 82"), "ok 5, ok 5");
}

TEST(FrameFinding, TakesAFrameInsideAValidFrameForData) {
  EXPECT_EQ(told("FF FF 02 80 01 07 FF FF 02 80 00 00 82 84"), "ok 12");
}

TEST(FrameFinding, NamesWhatIsWrong) {
  EXPECT_EQ(told("FF FF 02 80 00 00 83"), "damaged 5 check-byte");
  EXPECT_EQ(told("FF FF 82 95 02 0D 91 43 00 01 CB"), "damaged 9 truncated");
}

TEST(FrameFinding, ADamagedFrameNeverSwallowsTheNext) {
  EXPECT_EQ(told("FF FF 06 80 00 40 00 FF FF 02 80 00 00 82"), "damaged 5 truncated, ok 5");
  EXPECT_EQ(told("FF FF 06 80 00 02 00 FF FF FF 02 80 00 00 82"), "damaged 5 truncated, ok 5");
  EXPECT_EQ(told("FF FF 06 80 00 40 FF FF FF FF FF 02 80 00 00 83"), "damaged 4 truncated, damaged 5 check-byte");
}

/// Two preambles, then these bytes. A rival's `character` counts from the delimiter.
std::vector<HeardFrame> judged(const std::string& hex, std::vector<dsp::Rival> rivals,
                               const dsp::Rival& misheard = {}) {
  dsp::Reading reading{.rivals = std::move(rivals)};
  Time time;
  for (const std::uint8_t byte : bytes_of("FF FF " + hex)) {
    reading.characters.push_back({.span = {time, time + kCharacterTime}, .bits = dsp::Framing{}.wrap(byte)});
    time += kCharacterTime;
  }
  reading.characters[misheard.character + 2].bits ^= misheard.flips;
  for (dsp::Rival& rival : reading.rivals) rival.character += 2;
  std::vector<HeardFrame> frames;
  for (const FoundFrame& found : find_frames(reading, Preambles::kRequired)) frames.push_back(found.heard);
  return frames;
}

/// Flips these data bits of one byte.
dsp::Rival flip(std::size_t byte, unsigned bits, float cost_nats = 0) {
  return {.character = byte, .flips = static_cast<std::uint16_t>(bits << 1U), .cost_nats = cost_nats};
}

const std::string kReply = "06 80 01 04 00 00 11 21 B3";

TEST(Trust, ADoubtfulBitThatNoValidFrameExplainsIsHarmless) {
  EXPECT_EQ(told(judged(kReply, {flip(6, 0x03, 0.1F), flip(7, 0x30, 0.1F)})), "ok 9");
}

TEST(Trust, TwoCheapSwapsInOneColumnMakeAFrameAmbiguous) {
  EXPECT_EQ(told(judged(kReply, {flip(6, 0x03, 3), flip(7, 0x03, 3)})), "damaged 9 ambiguous");
  EXPECT_EQ(told(judged(kReply, {flip(6, 0x03, 4), flip(7, 0x03, 5)})), "ok 9");
}

TEST(Trust, RepairsWhenOneValidFrameStandsOutAndNamesTheBits) {
  const std::vector<HeardFrame> frames = judged(kReply, {flip(6, 0x03, 1), flip(7, 0x03, 12)}, flip(6, 0x03));
  ASSERT_EQ(told(frames), "repaired 9 check-byte");
  EXPECT_EQ(frames[0].bytes, bytes_of(kReply));
  EXPECT_THAT(frames[0].repaired_bits, ElementsAre(BitPlace{6, 0}, BitPlace{6, 1}));
  EXPECT_EQ(told(judged(kReply, {flip(7, 0x40, 2)}, flip(7, 0x40))), "repaired 9 parity check-byte");
}

TEST(Trust, DoesNotRepairWhenTwoRepairsCompeteOrTheSignalWasClear) {
  EXPECT_EQ(told(judged(kReply, {flip(6, 0x03, 1), flip(7, 0x03, 5)}, flip(6, 0x03))),
            "damaged 9 check-byte ambiguous");
  EXPECT_EQ(told(judged(kReply, {flip(6, 0x03, 15)}, flip(6, 0x03))), "damaged 9 check-byte");
}

TEST(Trust, RepairsAByteCountByWhereTheCharactersEnd) {
  for (const unsigned bits : {0x06, 0x0C}) {
    const std::vector<HeardFrame> frames = judged(kReply, {flip(3, bits, 2)}, flip(3, bits));
    ASSERT_EQ(told(frames), "repaired 9 check-byte");
    EXPECT_EQ(frames[0].bytes, bytes_of(kReply));
  }
}

TEST(Trust, DoubtsAFrameThatPassesByChanceUnderAShortenedCount) {
  // With a count of 2 for 4, the first seven bytes add up as well.
  EXPECT_EQ(told(judged("06 80 01 02 00 00 85 21 27", {flip(3, 0x06, 11)})), "damaged 7 ambiguous");
}

}  // namespace
}  // namespace hartwave::link
