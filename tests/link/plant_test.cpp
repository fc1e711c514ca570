#include "support/plant.hpp"

#include <gmock/gmock.h>

#include "hartwave/link/listener.hpp"
#include "support/wire.hpp"

// Imperfect senders, a plant's noise, and two senders at once.

namespace hartwave::test {
namespace {

using link::HeardFrame;
using link::Integrity;
using link::Problem;

const Bytes kPlantRequest = sealed("82 A1 B5 00 02 04 01 00");
const Bytes kPlantReply = sealed("86 A1 B5 00 02 04 01 07 00 00 A1 40 60 00 00");

class InTheField : public testing::TestWithParam<std::size_t> {
 protected:
  const FieldCondition condition_ = field_conditions()[GetParam()];
};
INSTANTIATE_TEST_SUITE_P(With, InTheField, testing::Range<std::size_t>(0, field_conditions().size()),
                         [](const auto& index) { return field_conditions()[index.param].name; });

TEST_P(InTheField, NineFramesInTenArriveAndNoWrongOne) {
  const Tally counts = run(trial_of(condition_, {.frames = 10}, 20));
  EXPECT_GE(counts.recovered(), 9);
  EXPECT_EQ(counts.wrong_ok + counts.wrong_repaired, 0);
}

TEST(UnsteadySender, HasAFrameThatItSentWrongStayDamaged) {
  Bytes wrong = kPlantReply;
  wrong.at(10) ^= 0x03U;  // Two neighbours swapped, which is what noise most often does.
  for (const FieldCondition& condition : field_conditions()) {
    Wire wire{.transmitter = {.peak = 0.2, .unsteadiness = condition.sender}};
    const std::vector<HeardFrame> heard = listen(wire.send(wrong).pause(0.1).through({.ebn0_db = 30}), wire.rate_hz);
    ASSERT_EQ(heard.size(), 1U) << condition.name;
    EXPECT_EQ(heard[0].integrity, Integrity::kDamaged) << condition.name;
    EXPECT_EQ(heard[0].bytes, wrong) << condition.name;
  }
}

dsp::Signal signal_of(dsp::Transmitter transmitter) {
  return listen(Wire{.transmitter = transmitter}.send(kPlantReply).pause(0.1).samples, 16000).at(0).signal.value();
}

TEST(UnsteadySender, HasItsFaultMeasured) {
  EXPECT_EQ(signal_of({}).phase_jump_deg, 0);
  EXPECT_EQ(signal_of({}).jitter, 0);
  // The RMS of an even spread is its limit over the root of 3.
  EXPECT_NEAR(signal_of({.unsteadiness = {.phase_jump_deg = 52}}).phase_jump_deg, 30, 7);
  EXPECT_NEAR(signal_of({.unsteadiness = {.jitter = 0.173}}).jitter, 0.1, 0.03);
  EXPECT_GT(signal_of({.unsteadiness = {.source = dsp::ToneSource::kTwoOscillators}}).phase_jump_deg, 45);
}

TEST(LoneFrame, HasAMarkToneThatIsFarOffMeasuredTruly) {
  for (const double mark_hz : {1130, 1160, 1230, 1250, 1290})
    EXPECT_NEAR(signal_of({.mark_hz = mark_hz}).mark_hz, mark_hz, 2);
}

// A notch between the tones takes out just what tells 01 from 10, and two such swaps pass every check.
TEST(Plant, PassesNoWrongFrameThroughAWideBandBetweenTheTones) {
  Wire wire;
  wire.pause(1);
  const Bytes reply = sealed("86 A1 B5 00 00 64 03 10 00 40 40 C0 00 00 A1 41 48 00 00 20 41 C8 00 00");
  for (int i = 0; i < 40; ++i) wire.send(reply).pause(0.1);
  const std::vector<HeardFrame> heard = listen(wire.through({.ebn0_db = 30, .bands = {{1500, 1900, -3}}}), 16000);
  EXPECT_GE(std::ranges::count(heard, reply, &HeardFrame::bytes), 10);
  for (const HeardFrame& frame : heard) EXPECT_TRUE(frame.integrity != Integrity::kOk || frame.bytes == reply);
}

TEST(Plant, LeavesShortFramesBetweenLongPausesHeard) {
  for (const dsp::LoopFaults& faults : {dsp::LoopFaults{.ebn0_db = 40, .bands = {{1500, 1900, -8}}},
                                        {.ebn0_db = 40, .drives = {{1400, 1900, 0, 50}}}}) {
    EXPECT_GE(run({.frames = 6, .data_bytes = 0, .lead_in_s = 2, .pause_s = 1, .faults = faults}).recovered(), 5);
  }
}

TEST(Plant, GivesTheSameFramesForAnyBlockSize) {
  const Recording recording = record(
      {.frames = 3,
       .sample_rate_hz = 9600,
       .lead_in_s = 4,
       .faults = {
           .ebn0_db = 25, .buzzes = {{50, 20, 0.05}}, .drives = {{1800, 1850, -3, 30}}, .bands = {{2700, 3100, 5}}}});
  const std::vector<HeardFrame> whole = listen(recording.samples, 9600);
  ASSERT_EQ(tally(whole, recording.frames).recovered(), 3);
  for (const std::size_t size : {7, 333}) {
    std::vector<HeardFrame> heard;
    link::Listener listener(9600, [&](const HeardFrame& frame) { heard.push_back(frame); });
    for (std::span rest{recording.samples}; !rest.empty(); rest = rest.subspan(std::min(size, rest.size()))) {
      listener.push(rest.first(std::min(size, rest.size())));
    }
    listener.finish();
    EXPECT_EQ(heard, whole) << size;
  }
}

TEST(Collision, GivesBothFramesInOrder) {
  const Recording recording = record({.data_bytes = 14, .tolerance = 0.01, .faults = {.ebn0_db = 30}}, Overlap{});
  const std::vector<HeardFrame> heard = listen(recording.samples, 16000);
  EXPECT_GE(count_pairs(heard, recording.frames), 18);
  EXPECT_EQ(tally(heard, recording.frames).wrong_ok, 0);
  EXPECT_TRUE(std::ranges::is_sorted(heard, {}, [](const HeardFrame& frame) { return frame.span.start; }));
  EXPECT_EQ(heard.at(0).overlapping, heard.at(1).bytes);
}

TEST(Collision, IsNotSeenInAnEcho) {
  const auto echo = [](Samples& burst) {
    burst.resize(burst.size() + 200);
    for (std::size_t i = burst.size() - 1; i >= 200; --i) burst[i] += 0.3F * burst[i - 200];
  };
  const Recording recording = record({.frames = 6, .tolerance = 0.01, .line = echo, .faults = {.ebn0_db = 30}});
  const std::vector<HeardFrame> heard = listen(recording.samples, 16000);
  EXPECT_EQ(heard.size(), 6U);
  EXPECT_EQ(tally(heard, recording.frames).recovered(), 6);
}

Wire polled(int times, double reply_peak, double pause_s, const Bytes& request = kPlantRequest,
            const Bytes& reply = kPlantReply) {
  Wire wire;
  for (int i = 0; i < times; ++i) {
    wire.transmitter.peak = 0.2;
    wire.send(request).pause(0.02).transmitter.peak = reply_peak;
    wire.send(reply).pause(pause_s);
  }
  wire.transmitter.peak = 0.2;
  return wire;
}

TEST(Crosstalk, MarksTheNeighboursFramesOnceItHasTalkedOverOurs) {
  Wire ours = polled(14, 0.2, 0.83);
  const Wire theirs =
      polled(40, 0.2, 0.08, sealed("82 9F 96 00 01 17 01 00"), sealed("86 9F 96 00 01 17 01 07 00 00 A1 42 60 00 00"));
  for (std::size_t i = 0; i + 3000 < ours.samples.size(); ++i) ours.samples[i + 3000] += 0.05F * theirs.samples.at(i);
  const std::vector<HeardFrame> heard = listen(ours.through({.ebn0_db = 50}), 16000);

  int marked = 0;
  for (const HeardFrame& frame : heard) {
    if (frame.integrity != Integrity::kOk) continue;
    const bool is_ours = frame.bytes == kPlantRequest || frame.bytes == kPlantReply;
    // From the first on, none of theirs goes unmarked.
    if (is_ours || marked > 0) {
      EXPECT_EQ(frame.is_usable(), is_ours) << to_seconds(frame.span.start);
    }
    marked += frame.has(Problem::kCrosstalk) ? 1 : 0;
  }
  EXPECT_GE(marked, 15);
}

TEST(Crosstalk, IsNotAWeakDeviceThatKeepsItsTurns) {
  const std::vector<HeardFrame> heard = listen(polled(12, 0.01, 0.003).through({.ebn0_db = 50}), 16000);
  EXPECT_EQ(std::ranges::count_if(heard, &HeardFrame::is_usable), 24);
}

}  // namespace
}  // namespace hartwave::test
