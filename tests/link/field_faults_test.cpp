#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "support/trial.hpp"
#include "support/wire.hpp"

// Faults that people have met on real loops.

namespace hartwave::test {
namespace {

using link::HeardFrame;
using link::Integrity;
using link::Problem;
using testing::Contains;
using testing::ElementsAre;

const Bytes kRequest = sealed("82 A1 B5 00 02 04 01 00");
const Bytes kReply = sealed("86 A1 B5 00 02 04 01 07 00 00 A1 40 60 00 00");

std::vector<HeardFrame> heard_on(Wire& wire, double ebn0_db = 30) {
  return listen(wire.pause(0.2).through({.ebn0_db = ebn0_db}), wire.rate_hz);
}

/// A frame that is not `ok` shows as no bytes.
std::vector<Bytes> ok_bytes(const std::vector<HeardFrame>& frames) {
  std::vector<Bytes> bytes;
  bytes.reserve(frames.size());
  for (const HeardFrame& frame : frames) bytes.push_back(frame.integrity == Integrity::kOk ? frame.bytes : Bytes{});
  return bytes;
}

TEST(FieldFaults, NoiseAfterTheCarrierIsNotAnError) {
  std::mt19937_64 random{1};
  for (const float peak : {0.05F, 0.2F, 0.9F}) {
    Wire wire;
    wire.spoil = [&](Samples& burst) {
      for (std::size_t i = 0; i < wire.count(0.005); ++i) {
        burst.push_back(peak * (static_cast<float>(random() % 2001) / 1000 - 1));
      }
    };
    std::vector<Bytes> sent;
    for (int i = 0; i < 10; ++i) {
      wire.send(sent.emplace_back(kRequest)).pause(0.01 * i).send(sent.emplace_back(kReply)).pause(0.08);
    }
    EXPECT_EQ(ok_bytes(heard_on(wire)), sent) << peak;
  }
}

TEST(FieldFaults, AStrayByteAfterTheCheckByteIsNotAnError) {
  for (const std::uint8_t stray : {0xFE, 0xFF, 0x00}) {
    for (const double pause_s : {0.005, 0.03, 0.1}) {
      Wire wire;
      for (Bytes frame : {kRequest, kReply}) {
        frame.push_back(stray);
        wire.send(frame).pause(pause_s);
      }
      EXPECT_THAT(ok_bytes(heard_on(wire)), ElementsAre(kRequest, kReply)) << int{stray} << ", " << pause_s;
    }
  }
}

TEST(FieldFaults, ACheckByteOfFFIsNotAPreamble) {
  const Bytes frame = sealed("02 80 7D 00");
  ASSERT_EQ(frame.back(), 0xFF);
  Wire wire;
  EXPECT_THAT(ok_bytes(heard_on(wire.send(frame).send(kReply).pause(0.1).send(frame))),
              ElementsAre(frame, kReply, frame));
}

TEST(FieldFaults, ASpaceToneBeforeThePreambleIsNotAnError) {
  for (const double idle_bits : {0.0, 1.0, 2.0, 6.0}) {
    Wire wire;
    for (const Bytes& frame : {kRequest, kReply}) {
      dsp::Transmitter sender = wire.transmitter;
      sender.lead_bits = 0;
      sender.framing.parity = dsp::Parity::kNone;
      // A zero byte without parity or stop bit is nine bits of space.
      Samples space = dsp::modulate(Bytes{0}, wire.rate_hz, sender);
      space.resize(wire.count(9 / dsp::kBaud));
      wire.transmitter.lead_bits = idle_bits;
      wire.add(space).send(frame).pause(0.05);
    }
    EXPECT_THAT(ok_bytes(heard_on(wire)), ElementsAre(kRequest, kReply)) << idle_bits;
  }
}

TEST(FieldFaults, ALostHeaderByteDoesNotSwallowTheNextFrame) {
  const Bytes reply = sealed("86 A1 B5 00 02 04 01 07 40 F0 A1 40 60 00 00");
  for (std::ptrdiff_t lost = 0; lost < 8; ++lost) {
    for (Bytes broken : {reply, kReply, sealed("82 A1 B5 00 02 04 8C 01 F1")}) {
      broken.erase(broken.begin() + lost);
      Wire wire;
      EXPECT_THAT(ok_bytes(heard_on(wire.send(broken).pause(0.1).send(kRequest))), ElementsAre(Bytes{}, kRequest))
          << lost;
    }
  }
}

TEST(FieldFaults, SwappedCommandAndCountAreTruncatedThoughTheCheckByteFits) {
  const Bytes frame = bytes_of("82 95 02 0D 91 43 00 01 CB");
  ASSERT_EQ(link::check_byte(frame), 0);
  Wire wire;
  for (const std::vector<HeardFrame>& heard : {heard_on(wire.send(frame)), link::frames_in(frame)}) {
    ASSERT_EQ(heard.size(), 1U);
    EXPECT_EQ(heard[0].integrity, Integrity::kDamaged);
    EXPECT_THAT(heard[0].problems, ElementsAre(Problem::kTruncated));
  }
}

TEST(FieldFaults, ABurstWithoutItsDelimiterIsReported) {
  const Bytes rest = bytes_of("9F 96 00 01 17 01 00 9C");
  Wire wire;
  const std::vector<HeardFrame> heard = heard_on(wire.send(rest));
  ASSERT_EQ(heard.size(), 1U);
  EXPECT_THAT(heard[0].problems, Contains(Problem::kNoStart));
  EXPECT_EQ(heard[0].bytes, rest);
}

TEST(FieldFaults, ARecordingMayBeginInsideAFrame) {
  Wire wire;
  wire.send(kReply).pause(0.1).send(kRequest);
  wire.samples.erase(wire.samples.begin(), wire.samples.begin() + static_cast<std::ptrdiff_t>(wire.count(0.38)));
  EXPECT_THAT(ok_bytes(heard_on(wire)), ElementsAre(kRequest));
}

TEST(FieldFaults, AFaintToneInThePausesDoesNotDisturbTheMeasurements) {
  for (const double tone_hz : {1700, 2100, 2300}) {
    Wire wire;
    for (int i = 0; i < 3; ++i) wire.send(kRequest).pause(0.04).send(kReply).pause(0.1);
    wire.samples.erase(wire.samples.begin(), wire.samples.begin() + static_cast<std::ptrdiff_t>(wire.count(0.25)));
    const std::vector<HeardFrame> heard = listen(wire.through({.tones = {{tone_hz, -60}}}), wire.rate_hz);
    ASSERT_EQ(heard.size(), 6U);
    for (const HeardFrame& frame : heard) {
      EXPECT_NEAR(frame.signal->level_dbfs, -14, 0.5) << tone_hz;
      EXPECT_GT(frame.signal->ebn0_db, 25) << tone_hz;
    }
  }
}

enum class Loss { kSilence, kCutOut };
class Dropouts : public testing::TestWithParam<Loss> {};

TEST_P(Dropouts, LeaveEachBurstDecodedOrDamaged) {
  std::mt19937_64 random{7};
  Wire wire{.rate_hz = 8000};
  wire.spoil = [&](Samples& burst) {
    for (auto dropouts = 1 + random() % 3; dropouts > 0; --dropouts) {
      const auto length = static_cast<std::ptrdiff_t>(wire.count(0.002) + random() % wire.count(0.008));
      const auto first = burst.begin() + static_cast<std::ptrdiff_t>(random() % (burst.size() - length));
      std::fill(first, first + length, 0);
      if (GetParam() == Loss::kCutOut) burst.erase(first, first + length);
    }
  };
  std::vector<std::pair<Time, Bytes>> sent;  // By when each burst has ended.
  for (int i = 0; i < 400; ++i) {
    link::Frame frame{.kind = link::FrameKind::kReply, .address = link::Address::unique(random()), .data = {0, 0}};
    for (auto count = random() % 12; count > 0; --count) frame.data.push_back(static_cast<std::uint8_t>(random()));
    wire.send(link::to_bytes(frame)).pause(0.1);
    sent.emplace_back(time_of_sample(std::ssize(wire.samples), wire.rate_hz) - 3 * kCharacterTime,
                      link::to_bytes(frame));
  }

  const std::vector<HeardFrame> heard = heard_on(wire);
  auto next = heard.begin();
  for (const auto& [end, bytes] : sent) {
    ASSERT_TRUE(next != heard.end() && next->span.start < end) << "nothing before " << to_seconds(end);
    for (; next != heard.end() && next->span.start < end; ++next) {
      EXPECT_TRUE(next->integrity == Integrity::kDamaged || next->bytes == bytes) << to_seconds(end);
    }
  }
  EXPECT_GT(std::ranges::count(heard, Integrity::kOk, &HeardFrame::integrity), 10);
}

INSTANTIATE_TEST_SUITE_P(FieldFaults, Dropouts, testing::Values(Loss::kSilence, Loss::kCutOut),
                         [](const auto& loss) { return loss.param == Loss::kSilence ? "Silence" : "CutOut"; });

TEST(FieldFaults, AFrameNeedsHalfItsLastStopBit) {
  for (const int rate_hz : {9600, 48000}) {
    for (const double early_bits : {0.0, 0.5, 1.0, 2.0, 3.0, 7.0}) {
      Wire wire{.rate_hz = rate_hz, .transmitter = {.peak = 0.2, .tail_bits = 0}};
      wire.spoil = [&](Samples& burst) { burst.resize(burst.size() - wire.count(early_bits / dsp::kBaud)); };
      // Both check bytes end in marks, which is what silence reads as.
      const std::vector<HeardFrame> frames = heard_on(wire.send(sealed("02 80 00 00")).pause(0.1).send(kReply));
      ASSERT_EQ(frames.size(), 2U);
      for (const HeardFrame& frame : frames) {
        EXPECT_EQ(frame.integrity, early_bits < 1 ? Integrity::kOk : Integrity::kDamaged) << early_bits;
      }
    }
  }
}

TEST(FieldFaults, TheRestOfADamagedFramesBurstIsKept) {
  const auto all_of = [](const HeardFrame& frame) {
    Bytes bytes = frame.bytes;
    bytes.insert(bytes.end(), frame.trailing.begin(), frame.trailing.end());
    return bytes;
  };
  Bytes miscounted = kReply;
  miscounted[7] = 1;
  miscounted.resize(150, 0x5A);
  Wire wire;
  const std::vector<HeardFrame> frames = heard_on(wire.send(miscounted).pause(0.03).send(kRequest));
  ASSERT_EQ(frames.size(), 2U);
  EXPECT_EQ(frames[0].bytes.size(), 10U);
  EXPECT_EQ(all_of(frames[0]), miscounted);
  EXPECT_TRUE(frames[1].trailing.empty());

  for (const double gap_bits : {20, 150}) {
    Wire gapped;
    dsp::Modulator modulator(gapped.rate_hz, gapped.transmitter);
    modulator.start_carrier(gapped.samples);
    modulator.send(link::with_preambles(ByteView{kReply}.first(9)), gapped.samples);
    modulator.idle(gap_bits, gapped.samples);
    modulator.send(ByteView{kReply}.subspan(9), gapped.samples);
    modulator.stop_carrier(gapped.samples);
    const std::vector<HeardFrame> heard = heard_on(gapped);
    ASSERT_EQ(heard.size(), 1U);
    EXPECT_THAT(heard[0].problems, ElementsAre(Problem::kGap));
    EXPECT_EQ(all_of(heard[0]), kReply);
  }
}

}  // namespace
}  // namespace hartwave::test
