#include <gtest/gtest.h>

#include "fake_loop.hpp"
#include "hartwave/link/byte_framer.hpp"
#include "hartwave/link/master.hpp"
#include "hartwave/link/slave.hpp"

namespace hartwave::link {
namespace {

using namespace std::chrono_literals;

constexpr const char* kRequest = "02 80 00 00 82";
constexpr const char* kStationReply = "06 80 00 02 40 00 C4";
constexpr const char* kReplyToSecondary = "06 00 00 02 40 00 44";
constexpr const char* kBurstForPrimary = "01 C5 01 02 00 00 C7";
constexpr const char* kBurstForSecondary = "01 45 01 02 00 00 47";

Bytes hex(const std::string& text) { return FakeLoop::bytes_of(text); }

struct MasterOnLoop : FakeLoop {
  explicit MasterOnLoop(MasterSettings settings = {}, Duration round_trip = {})
      : master(settings, [this](const HeardFrame&) { ++bursts; }) {
    attach(master, round_trip);
  }

  void request(const std::string& frame = kRequest, std::optional<int> retries = {}) {
    master.submit({.frame = parse_frame(hex(frame)).value_or(Frame{}), .retries = retries},
                  [this](const Outcome& outcome) { outcomes.push_back(outcome); });
  }

  /// What becomes of a single try that is answered so.
  Failure outcome_of(const std::string& frame, const std::string& reply) {
    request(frame, 0);
    next_talk();
    say(reply);
    run_until(now() + 1s);
    return outcomes.at(outcomes.size() - 1).failure;
  }

  MasterStation master;
  std::vector<Outcome> outcomes;
  int bursts = 0;
};

TEST(Master, WaitsForItsOwnQuietTimeAtFirst) {
  MasterOnLoop primary;
  MasterOnLoop secondary({.role = Master::kSecondary});
  primary.request();
  secondary.request();
  EXPECT_EQ(primary.next_talk().start(), Time{kPrimaryQuietTime});
  const FakeLoop::Talk talk = secondary.next_talk();
  EXPECT_EQ(talk.start(), Time{kSecondaryQuietTime});
  EXPECT_EQ(talk.transmission.bytes, hex("02 00 00 00 02"));
}

constexpr const char* kIdentity = "06 80 00 0E 00 00 FE A1 B5 05 05 01 01 08 00 00 00 64 0E";
constexpr const char* kOtherIdentity = "06 80 00 0E 00 00 FE A1 B5 05 05 01 01 08 00 00 00 65 0F";

TEST(Master, FailsARequestThatTwoDevicesAnswerAtOnce) {
  MasterOnLoop loop;
  loop.request();
  const Time start = loop.next_talk().carrier_end() + kHoldTime;
  loop.run_until(start);
  HeardFrame heard = frames_in(hex(kIdentity), start).at(0);
  heard.overlapping = hex(kOtherIdentity);
  loop.master.heard(heard);
  ASSERT_EQ(loop.outcomes.size(), 1U);
  EXPECT_EQ(loop.outcomes[0].failure, Failure::kTwoReplies);
  EXPECT_EQ(loop.outcomes[0].rival_replies.size(), 2U);
  EXPECT_FALSE(loop.outcomes[0].reply);
}

TEST(Master, SendsNothingToEitherOfTwoDevicesThatAnsweredInTurn) {
  MasterOnLoop loop;
  loop.request();
  loop.next_talk();
  loop.say(kIdentity);
  loop.run_until(loop.now() + 25 * kCharacterTime);
  loop.say(kOtherIdentity);
  loop.run_until(loop.now() + 26 * kCharacterTime);
  for (const char* write : {"82 A1 B5 00 00 64 06 01 02 F7", "82 A1 B5 00 00 65 06 01 02 F6"}) {
    loop.request(write);
    loop.run_until(loop.now() + 1s);
    EXPECT_EQ(loop.outcomes.back().failure, Failure::kTwoReplies);
    EXPECT_EQ(loop.outcomes.back().tries, 0);
  }
}

TEST(Master, LeavesTheNextTurnToTheOtherMaster) {
  MasterOnLoop loop;
  loop.request();
  loop.request("02 81 00 00 83");
  loop.next_talk();
  const Time reply_end = loop.say(kStationReply);
  EXPECT_EQ(loop.next_talk().start(), reply_end + kLinkGrantTime);
  EXPECT_EQ(loop.outcomes.at(0).reply, parse_frame(hex(kStationReply)));
  EXPECT_EQ(loop.outcomes.at(0).tries, 1);
}

TEST(Master, TakesItsTurnWithinHoldEvenBehindARoundTrip) {
  for (const Duration round_trip : {0ms, 40ms}) {
    MasterOnLoop loop({}, round_trip);
    loop.request();
    const Time reply_end = loop.say(kReplyToSecondary);
    const Time start = loop.next_talk().start();
    EXPECT_GT(start, reply_end);
    EXPECT_LE(start, reply_end + kHoldTime);
  }
}

TEST(Master, LetsATurnPassThatItCannotReachInTime) {
  MasterOnLoop loop({}, 40ms);
  const Time reply_end = loop.say(kReplyToSecondary);
  loop.request();
  EXPECT_GT(loop.next_talk().start(), reply_end + kLinkGrantTime + kHoldTime);
}

TEST(Master, TalksOnlyAfterABurstThatCarriesTheOtherMastersBit) {
  MasterOnLoop loop;
  loop.request();
  loop.say(kBurstForPrimary);
  loop.say(kReplyToSecondary, kLinkGrantTime);
  const Time burst_end = loop.say(kBurstForSecondary);
  const Time start = loop.next_talk().start();
  EXPECT_GT(start, burst_end);
  EXPECT_LE(start, burst_end + kHoldTime);
  EXPECT_EQ(loop.bursts, 2);
}

TEST(Master, CarriesOnWhenTheBurstsStop) {
  MasterOnLoop loop;
  loop.request();
  const Time burst_end = loop.say(kBurstForPrimary);
  EXPECT_EQ(loop.next_talk().start(), burst_end + 2 * kPrimaryQuietTime);
}

TEST(Master, TriesFourTimesAnRt1Apart) {
  MasterOnLoop loop;
  loop.request();
  Time end = loop.next_talk().end();
  for (int retry = 0; retry < 3; ++retry) {
    const FakeLoop::Talk talk = loop.next_talk();
    EXPECT_EQ(talk.start(), end + kPrimaryQuietTime);
    end = talk.end();
  }
  EXPECT_TRUE(loop.next_talk().transmission.bytes.empty());
  EXPECT_EQ(loop.outcomes.at(0).failure, Failure::kNoReply);
  EXPECT_EQ(loop.outcomes.at(0).tries, 4);
}

TEST(Master, WaitsForASlowDeviceIfToldTo) {
  MasterOnLoop loop({.time_out = 1s});
  loop.request();
  loop.next_talk();
  loop.say(kStationReply, 900ms);
  EXPECT_EQ(loop.outcomes.at(0).failure, Failure::kNone);
  EXPECT_EQ(loop.collisions(), 0);
}

TEST(Master, NamesTheCauseOfAFailure) {
  MasterOnLoop loop;
  EXPECT_EQ(loop.outcome_of(kRequest, "06 80 00 02 40 00 C5"), Failure::kDamagedReply);
  EXPECT_EQ(loop.outcome_of(kRequest, "06 80 00 02 88 00 0C"), Failure::kCommunicationError);
  EXPECT_EQ(loop.outcome_of(kRequest, "06 81 00 02 40 00 C5"), Failure::kWrongReply);
  EXPECT_EQ(loop.outcome_of(kRequest, "06 80 01 02 40 00 C5"), Failure::kWrongReply);
  EXPECT_EQ(loop.outcome_of(kRequest, "06 80 00 00 86"), Failure::kWrongReply);
  EXPECT_EQ(loop.outcome_of("02 80 1F 02 02 15 88", "06 80 1F 04 00 00 02 14 8B"), Failure::kWrongReply);
  EXPECT_EQ(loop.outcome_of("02 80 1F 02 02 15 88", "06 80 1F 04 00 00 02 15 8A"), Failure::kNone);
  EXPECT_EQ(loop.outcome_of(kRequest, kReplyToSecondary), Failure::kNoReply);
  loop.fault = [](HeardFrame& frame) {
    frame.integrity = Integrity::kRepaired;
    return true;
  };
  EXPECT_EQ(loop.outcome_of(kRequest, kStationReply), Failure::kDamagedReply);
}

TEST(Master, GivesUpOnACarrierThatNeverEnds) {
  MasterOnLoop loop;
  loop.master.carrier_on(Time{});
  loop.request();
  EXPECT_TRUE(loop.next_talk().transmission.bytes.empty());
  EXPECT_EQ(loop.outcomes.at(0).failure, Failure::kLineBusy);
}

TEST(Master, BehindALongRoundTripTalksOnlyWhenAlone) {
  for (const char* company : {kReplyToSecondary, kBurstForSecondary}) {
    MasterOnLoop loop({}, 80ms);
    EXPECT_EQ(loop.outcome_of(kRequest, kStationReply), Failure::kNone);
    loop.say(company);
    loop.request();
    EXPECT_TRUE(loop.next_talk().transmission.bytes.empty());
    EXPECT_EQ(loop.outcomes.at(1).failure, Failure::kRoundTripTooLong);
    EXPECT_EQ(loop.outcome_of(kRequest, kStationReply), Failure::kNone) << "a minute later";
  }
}

struct SlaveOnLoop : FakeLoop {
  SlaveOnLoop() { attach(slave); }

  Bytes reply_to(const std::string& request) {
    say(request);
    return next_talk().transmission.bytes;
  }

  void damage(Problem problem, std::vector<std::size_t> bad_bytes) {
    fault = [problem, bad = std::move(bad_bytes)](HeardFrame& frame) {
      frame = {.span = frame.span, .bytes = frame.bytes, .problems = {problem}, .bad_bytes = bad};
      return true;
    };
  }

  Duration delay = 50ms;
  bool bursting = false;
  int answers = 0;
  SlaveStation slave{{
      .has_address = [](Address address) { return address == Address::polling(0); },
      .answer =
          [this](const Frame& request, Time) {
            ++answers;
            return Answer{{.address = request.address, .command = request.command, .data = {0x40, 0}}, delay};
          },
      .is_bursting = [this] { return bursting; },
      .burst =
          [](Master, Time) {
            return Answer{{.address = Address::polling(5), .command = 1, .data = {0, 0}}};
          },
  }};
};

TEST(Slave, AnswersAfterItsDelayOrNotAtAll) {
  SlaveOnLoop loop;
  const Time end = loop.say(kRequest);
  const FakeLoop::Talk talk = loop.next_talk();
  EXPECT_EQ(talk.transmission.bytes, hex(kStationReply));
  EXPECT_EQ(talk.start(), end + 50ms);
  loop.delay = kSlaveTimeOut + 1ms;
  EXPECT_EQ(loop.reply_to(kRequest), Bytes{});
}

TEST(Slave, DropsItsReplyOnceTheLoopHasMovedOn) {
  SlaveOnLoop loop;
  loop.delay = 200ms;
  loop.say(kRequest);
  EXPECT_EQ(loop.reply_to("02 81 00 00 83"), Bytes{});
}

TEST(Slave, ReportsDamageOnlyIfAddressAndByteCountAreValid) {
  SlaveOnLoop loop;
  EXPECT_EQ(loop.reply_to("02 80 00 00 83"), hex("06 80 00 02 88 00 0C"));
  EXPECT_EQ(loop.reply_to("02 81 00 00 82"), Bytes{}) << "another's address";
  EXPECT_EQ(loop.reply_to("82 80 00 00 00 00 0B 00 00"), Bytes{}) << "a damaged broadcast";
  EXPECT_EQ(loop.reply_to("22 80 00 00 00 A2"), Bytes{}) << "an expansion byte";
  for (std::size_t byte = 0; byte < 5; ++byte) {
    loop.damage(Problem::kParity, {byte});
    EXPECT_EQ(loop.reply_to(kRequest), byte == 2 || byte == 4 ? hex("06 80 00 02 C0 00 44") : Bytes{}) << byte;
  }
  for (const Problem problem : {Problem::kGap, Problem::kTruncated, Problem::kAmbiguous}) {
    loop.damage(problem, {});
    EXPECT_EQ(loop.reply_to(kRequest), Bytes{}) << name_of(problem);
  }
  EXPECT_EQ(loop.answers, 0);
}

TEST(Slave, BurstsToEachMasterInTurn) {
  SlaveOnLoop loop;
  loop.bursting = true;
  const FakeLoop::Talk first = loop.next_talk();
  const FakeLoop::Talk second = loop.next_talk();
  EXPECT_EQ(first.transmission.bytes, hex(kBurstForPrimary));
  EXPECT_EQ(second.transmission.bytes, hex(kBurstForSecondary));
  EXPECT_EQ(second.start(), first.end() + kLinkGrantTime);

  const Time unanswered = loop.say("02 81 00 00 83");
  EXPECT_EQ(loop.next_talk().start(), unanswered + kPrimaryQuietTime);

  loop.say(kRequest);
  const FakeLoop::Talk reply = loop.next_talk();
  EXPECT_EQ(reply.transmission.bytes, hex("06 C0 00 02 40 00 84"));
  EXPECT_LE(loop.next_talk().start(), reply.end() + kHoldTime);
}

struct SerialLine : LineSink {
  void carrier_on(Time) override { ++carriers; }
  void carrier_off(Time) override {}
  void foretold(const Frame&, TimeSpan) override {}
  void heard(const HeardFrame& frame) override { frames.push_back(frame); }

  void receive(const std::string& bytes, std::optional<Problem> fault = {}) {
    for (const std::uint8_t byte : hex(bytes)) framer.push(byte, now += kCharacterTime, fault);
  }

  ByteFramer framer{*this};
  Time now;
  int carriers = 0;
  std::vector<HeardFrame> frames;
};

TEST(ByteFramer, EndsAFrameByItsByteCountAndIgnoresDribble) {
  SerialLine line;
  line.receive("FF 02 FF FF 06 80 00 02 40 00 C4 00 00");
  ASSERT_EQ(line.frames.size(), 1);
  EXPECT_EQ(line.frames[0].integrity, Integrity::kOk);
  EXPECT_EQ(line.frames[0].bytes, hex(kStationReply));
  EXPECT_EQ(line.frames[0].span, (TimeSpan{Time{4 * kCharacterTime}, Time{11 * kCharacterTime}}));
  EXPECT_EQ(line.carriers, 1);
}

TEST(ByteFramer, ReportsGapsAndFaults) {
  SerialLine line;
  line.receive("FF FF 06 80 00");
  line.now += 2 * kCharacterTime;
  line.receive("02 40 00 C4 FF FF 02 80 00 00");
  line.receive("83", Problem::kParity);
  ASSERT_EQ(line.frames.size(), 2);
  EXPECT_EQ(line.frames[0].problems, std::vector{Problem::kTruncated});
  EXPECT_EQ(line.frames[1].problems, (std::vector{Problem::kParity, Problem::kCheckByte}));
  EXPECT_EQ(line.frames[1].bad_bytes, std::vector<std::size_t>{4});
  EXPECT_EQ(line.frames[1].integrity, Integrity::kDamaged);
}

// A pseudo-terminal has no baud rate, so a reply can come before the request would have left a wire.
TEST(ByteFramer, CarriesAMasterOverALineThatTakesNoTime) {
  MasterOnLoop loop;
  loop.request();
  const Time now{kPrimaryQuietTime};
  EXPECT_FALSE(loop.master.poll(Time{}));
  EXPECT_TRUE(loop.master.poll(now));
  ByteFramer framer(loop.master);
  for (const std::uint8_t byte : with_preambles(hex(kStationReply))) framer.push(byte, now + 1ms);
  EXPECT_EQ(loop.outcomes.at(0).reply, parse_frame(hex(kStationReply)));
}

TEST(SlaveAfterAStall, TriesEveryOtherReplySoThatTheRoundTripIsMeasuredAgain) {
  SlaveStation slave{{.has_address = [](Address) { return true; },
                      .answer =
                          [](const Frame&, Time) {
                            return Answer{.frame = {.data = {0, 0}}};
                          }}};
  slave.set_round_trip(kHoldTime);
  static_cast<void>(slave.poll(Time{}));
  slave.set_round_trip(2 * kSlaveTimeOut);
  for (int turn = 1; turn <= 4; ++turn) {
    const HeardFrame request = frames_in(to_bytes(Frame{}), Time{std::chrono::seconds{2 * turn}}).at(0);
    slave.carrier_on(request.span.start);
    slave.heard(request);
    slave.carrier_off(request.span.end);
    EXPECT_EQ(slave.poll(request.span.end + kHoldTime).has_value(), turn % 2 == 0) << turn;
  }
}

TEST(Master, RepeatsWhatIsNotRepeatableOnlyIfTheDeviceFoundItGarbled) {
  const auto outcome_after = [](const std::vector<std::string>& replies) {
    MasterOnLoop loop;
    loop.master.submit({.frame = parse_frame(hex(kRequest)).value_or(Frame{}), .is_repeatable = false},
                       [&](const Outcome& outcome) { loop.outcomes.push_back(outcome); });
    for (const std::string& reply : replies) {
      loop.next_talk();
      loop.say(reply);
    }
    loop.run_until(loop.now() + 10s);
    const Outcome outcome = loop.outcomes.at(0);
    return std::tuple{outcome.failure, outcome.tries, outcome.lost_a_reply};
  };
  const std::string garbled = "06 80 00 02 88 00 0C";
  EXPECT_EQ(outcome_after({}), std::tuple(Failure::kNoReply, 1, true));
  EXPECT_EQ(outcome_after({"06 80 00 02 40 00 C5"}), std::tuple(Failure::kDamagedReply, 1, true));
  EXPECT_EQ(outcome_after({"06 81 00 02 40 00 C5"}), std::tuple(Failure::kWrongReply, 1, true));
  EXPECT_EQ(outcome_after({garbled, kStationReply}), std::tuple(Failure::kNone, 2, false));
  EXPECT_EQ(outcome_after({garbled}), std::tuple(Failure::kNoReply, 2, true));
  // Neither a gateway's "communication failure" nor a reply with data says that the request was turned away.
  EXPECT_EQ(outcome_after({"06 80 00 02 84 00 00"}), std::tuple(Failure::kNoReply, 1, true));
  EXPECT_EQ(outcome_after({"06 80 00 03 88 00 00 0D"}), std::tuple(Failure::kNone, 1, false));
}

}  // namespace
}  // namespace hartwave::link
