// How a device earns `clear`, and how it loses it.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "support/reply_log.hpp"

namespace hartwave::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

const std::string kAnSd1 = "A1 B5 00 00 01";
const std::string kAnObserver = "9F 96 00 00 01";
const std::string kASec5000 = "A1 CE 00 00 01";
const std::string kCleanAir = "03 00 00 40 80 00 00 A1 00 00 00 00";   // 4 mA and 0 %LEL
const std::string kQuietRoom = "03 00 00 40 A0 00 00 9C 42 34 00 00";  // 5 mA and 45 dB
const std::string kObserverIsWell = "30 00 00 00 00 00 00 00 00 00 00";
const std::string kObserverAlarms = "30 00 00 00 00 00 00 00 00 02 00";

class States : public ::testing::Test {
 protected:
  std::string explain(const ReplyLog& log, const std::string& flags = "") {
    shell.write("replies.log", log.text());
    return shell.output_of("hartwave explain replies.log --episodes " + flags);
  }
  std::string events_of(const ReplyLog& log, const std::string& flags = "") {
    return explain(log, "--format json " + flags);
  }
  Strings states_of(const ReplyLog& log, const std::string& flags = "") {
    Strings states = pick(only("device", events_of(log, flags)), "/state");
    states.erase(std::unique(states.begin(), states.end()), states.end());
    return states;
  }
  std::string alarms_of(const ReplyLog& log, const std::string& flags = "") {
    return where(events_of(log, flags), "/code", "alarm");
  }

  Shell shell;
};

TEST_F(States, ARareQuestionAmongFrequentOnesDoesNotCountForLong) {
  ReplyLog log;
  for (int round = 0; round < 3; ++round)
    log.rounds(1, kAnObserver, {kObserverIsWell}).rounds(900, kAnObserver, {kQuietRoom});
  EXPECT_EQ(states_of(log).back(), "answering");
  EXPECT_THAT(explain(log), Not(HasSubstr("Nothing wrong")));
}

TEST_F(States, ThePaceIsThatOfThePollsAndNotOfTheGoodReplies) {
  ReplyLog log;
  for (int round = 0; round < 5; ++round) log.rounds(1, kAnSd1, {kCleanAir}).rounds(99, kAnSd1, {"03 20 00"});
  EXPECT_THAT(explain(log), HasSubstr("unknown at the end, and clear for 1"));
}

TEST_F(States, AMasterThatPollsInClumpsHasThePaceOfItsClumps) {
  ReplyLog log;
  for (int round = 0; round < 30; ++round) log.rounds(5, kAnSd1, {kCleanAir}).pause(25);
  EXPECT_LE(states_of(log).size(), 7U);
}

TEST_F(States, ADeviceThatMayBeADetectorIsNotClear) {
  EXPECT_THAT(states_of(ReplyLog{}.rounds(30, "80", {"02 00 00 41 9D 99 9A 42 C4 00 00"})), ElementsAre("answering"));
  EXPECT_THAT(states_of(ReplyLog{}.rounds(30, "80", {"01 00 00 20 41 C8 00 00"})), ElementsAre("clear"));  // 25 degC
}

TEST_F(States, ValuesThatAWorkingDetectorWouldNotGiveAreNotClear) {
  for (const char* const reply : {"01 00 00 A1 C2 48 00 00", "01 00 00 A1 43 FA 00 00", "01 00 00 20 41 C8 00 00",
                                  "03 00 00 7F A0 00 00 A1 00 00 00 00"}) {
    EXPECT_THAT(states_of(ReplyLog{}.rounds(20, kAnSd1, {kCleanAir}).rounds(20, kAnSd1, {reply})),
                ElementsAre("clear", "answering"))
        << reply;
  }
}

TEST_F(States, ALevelThatFitsNoReadingWithholdsTheAllClear) {
  const ReplyLog log = ReplyLog{}.rounds(20, kAnSd1, {kCleanAir});
  EXPECT_THAT(explain(log, "--alarm-at 10%LEL"), HasSubstr("Nothing wrong"));
  for (const std::string level : {"10ppm", "GD-9=10"}) {
    EXPECT_THAT(explain(log, "--alarm-at " + level),
                AllOf(HasSubstr("No reading was compared with"), Not(HasSubstr("Nothing wrong"))));
  }
}

TEST_F(States, TheReadingOfAFaultyDetectorEndsNoAlarm) {
  const std::string gas = "01 00 00 8B 45 3B 80 00";  // 3000 ppm
  const ReplyLog log = ReplyLog{}
                           .rounds(20, kASec5000, {gas})
                           .rounds(40, kASec5000, {"01 00 80 8B 00 00 00 00"})
                           .rounds(20, kASec5000, {gas});
  EXPECT_THAT(pick(alarms_of(log, "--alarm-at 1000ppm"), "/state"), ElementsAre("begin", "open"));
}

TEST_F(States, ADetectorThatGivesNoUsableReadingIsUnknownAndTheCauseIsNamed) {
  for (const auto& [reply, cause] :
       std::map<std::string, std::string>{{"03 20 00", "busy"},
                                          {"03 88 00", "communication error"},
                                          {"03 23 00", "delayed response dead"},
                                          {"03 00 00 40 80 00 00 A1 7F A0 00 00", "no value"},
                                          {"03 00 00 40 80 00 00", "no value"},
                                          {"01 08 00 A1 00 00 00 00", "value not updated"},
                                          {"09 00 00 00 00 00 A1 00 00 00 00 00 00 00 00 00", "\"bad\""}}) {
    const ReplyLog log = ReplyLog{}.rounds(20, kAnSd1, {kCleanAir}).rounds(20, kAnSd1, {reply});
    EXPECT_THAT(states_of(log), ElementsAre("clear", "unknown")) << reply;
    EXPECT_THAT(explain(log), AllOf(HasSubstr("no-reading: "), HasSubstr(cause), Not(HasSubstr("Nothing wrong"))));
  }
}

TEST_F(States, ACurrentMustBeNormalAndFitTheReading) {
  const auto last_state = [&](const std::string& address, const Strings& replies) {
    return states_of(ReplyLog{}.rounds(5, address, replies)).back();
  };
  EXPECT_EQ(last_state(kAnSd1, {"03 00 00 3F 00 00 00 A1 00 00 00 00"}), "device-fault");  // 0.5 mA
  EXPECT_EQ(last_state(kAnSd1, {"03 00 00 40 20 00 00 A1 00 00 00 00"}), "inhibited");     // 2.5 mA
  EXPECT_EQ(last_state(kAnSd1, {"03 00 00 40 80 00 00 A1 41 A0 00 00"}), "answering");     // 4 mA at 20 %LEL
  EXPECT_EQ(last_state(kAnSd1, {"03 00 08 40 80 00 00 A1 41 A0 00 00"}), "clear");         // The same in multidrop
  EXPECT_EQ(last_state(kAnObserver, {"03 00 00 41 A0 00 00 9C 42 34 00 00", kObserverIsWell}), "answering");  // 20 mA
  EXPECT_EQ(last_state(kAnObserver, {"03 00 00 40 80 00 00 9C 42 8C 00 00", kObserverIsWell}), "clear");  // Discrete
  EXPECT_EQ(last_state("A6 06 00 00 01", {"03 00 00 41 B0 00 00 0C 42 34 00 00"}), "device-fault");       // 22 mA
  EXPECT_EQ(last_state("A6 06 00 00 01", {"01 00 00 0C 42 34 00 00", "02 00 00 41 40 00 00 42 48 00 00"}),
            "clear");  // 12 mA at 50 %
  EXPECT_EQ(last_state("A6 06 00 00 01", {"01 00 00 0C 42 34 00 00", "02 00 00 41 40 00 00 41 20 00 00"}),
            "answering");  // 12 mA at 10 %
}

TEST_F(States, AnAnswerRunsOutAtThePaceOfItsPollsAndOneOutageTeachesNothing) {
  const auto clear_for_s = [&](ReplyLog log) {
    const double last_s = first_number(
        lines_of(shell.output_of("echo '" + log.text() + "' | hartwave explain - --format json")).back(), "/time");
    const std::string states =
        where(only("device", events_of(log.pause(900).rounds(1, "A6 06 00 00 01", {kCleanAir}))), "/profile", "sd-1");
    return first_number(lines_of(states).back(), "/time") - last_s;
  };
  EXPECT_EQ(clear_for_s(ReplyLog{}.rounds(2, kAnSd1, {kCleanAir})), 32);
  EXPECT_EQ(clear_for_s(ReplyLog{}.rounds(13, kAnSd1, {kCleanAir})), 12);
  EXPECT_EQ(clear_for_s(ReplyLog{}.rounds(2, kAnSd1, {kCleanAir}).pause(300).rounds(8, kAnSd1, {kCleanAir})), 12);
  ReplyLog slow;
  for (int minute = 0; minute < 10; ++minute) slow.rounds(3, kAnSd1, {kCleanAir}).pause(57);
  EXPECT_THAT(explain(slow), HasSubstr("Nothing wrong"));
  EXPECT_EQ(clear_for_s(slow), 180);
}

TEST_F(States, OnlyAReplyThatCouldShowAnAlarmEndsIt) {
  const std::string identity = "00 00 00 FE DF 96 05 06 01 01 08 00 00 00 01 05 00 00 00 00";
  ReplyLog log;
  log.rounds(9, kAnObserver, {kQuietRoom, kObserverIsWell}).rounds(2, kAnObserver, {kQuietRoom, kObserverAlarms});
  log.rounds(9, kAnObserver,
             {identity, kQuietRoom, "30 20 00", "30 21 00", "30 24 00", "30 08 00 00 00 00 00 00 00 00 00"});
  EXPECT_THAT(pick(alarms_of(log), "/state"), ElementsAre("begin", "open"));
  EXPECT_THAT(states_of(log), ElementsAre("answering", "clear", "alarm"));
  EXPECT_THAT(states_of(log.rounds(1, kAnObserver, {kObserverIsWell})),
              ElementsAre("answering", "clear", "alarm", "clear"));

  log = ReplyLog{}.rounds(1, kAnSd1, {"30 00 10 00 04"}).rounds(3, kAnSd1, {"03 20 00", "03 23 00"});
  EXPECT_THAT(pick(alarms_of(log), "/state"), ElementsAre("begin", "open"));
}

TEST_F(States, AStatusThatIsReadOnlyWhenAnnouncedNeverMakesAnObserverClear) {
  const ReplyLog log = ReplyLog{}
                           .rounds(9, kAnObserver, {kQuietRoom})
                           .rounds(1, kAnObserver, {"01 00 10 9C 42 34 00 00", kObserverIsWell, kQuietRoom});
  EXPECT_THAT(states_of(log), ElementsAre("answering"));
}

TEST_F(States, ALevelFromTheUserAnswersForAnAlarmOnlyWhereItCouldBeReached) {
  ReplyLog log;
  log.rounds(3, kASec5000, {"01 00 00 8B 00 00 00 00"}).rounds(1, kASec5000, {"09 00 00 00 00 00 8B 44 FA 00 00 C0"});
  EXPECT_THAT(states_of(log), ElementsAre("answering"));
  for (const char* const level : {"1000", "sec-5000=1000", "'21ce000001=1000 PPM'"})
    EXPECT_THAT(states_of(log, std::string{"--alarm-at "} + level), ElementsAre("clear", "alarm")) << level;
  EXPECT_THAT(states_of(log, "--alarm-at 20%LEL"), ElementsAre("answering"));
  EXPECT_THAT(states_of(log, "--alarm-at GD-7=20"), ElementsAre("answering"));
  EXPECT_THAT(pick(alarms_of(log, "--alarm-at 1000"), "/peak/value"), ElementsAre("-", "2000.0"));

  log = ReplyLog{}.rounds(3, kAnObserver, {kQuietRoom});
  EXPECT_THAT(states_of(log, "--alarm-at 80"), ElementsAre("clear"));
  EXPECT_THAT(states_of(log, "--alarm-at 1000"), ElementsAre("answering"));
  for (const char* const level : {"high", "2,5", "nan", "=3"})
    EXPECT_THAT(refusal(shell.run(std::string{"hartwave explain replies.log --alarm-at "} + level)),
                HasSubstr("--alarm-at"));
}

TEST_F(States, AnUnknownDeviceIsADetectorIfItReadsGas) {
  EXPECT_THAT(states_of(ReplyLog{}.rounds(3, "A6 06 00 00 01", {kCleanAir})), ElementsAre("answering"));
  EXPECT_THAT(states_of(ReplyLog{}.rounds(3, "A6 06 00 00 01", {"01 00 00 0C 42 34 00 00"})), ElementsAre("clear"));
}

TEST_F(States, APeakIsTheWorstReadingInEachUnit) {
  ReplyLog log;
  log.rounds(1, kAnSd1,
             {"01 00 10 A1 3F 80 00 00", "30 00 10 00 04", "09 00 10 00 00 5A A1 42 A0 00 00 C0 00 00 00 00",
              "09 00 10 00 00 5A A1 42 C0 00 00 00 00 00 00 00", "01 00 10 8B 43 FA 00 00"});
  EXPECT_THAT(explain(log), AllOf(HasSubstr("Its highest reading was 80 %LEL and 500 ppm."),
                                  HasSubstr("Highest readings: SD-1 21B5000001 80 %LEL and 500 ppm.")));

  shell.write("oxygen.toml",
              "version = 1\nname = 'oxygen'\ndevice_types = [0xF9A0]\n[conditions]\nalarm = [{ field = 'pv', at_most = "
              "19.5 }]\n");
  log = ReplyLog{}.rounds(1, "B9 A0 00 00 01",
                          {"01 00 00 39 41 98 00 00", "01 00 00 39 41 40 00 00", "01 00 00 39 41 A8 00 00"});
  EXPECT_THAT(explain(log, "--profile oxygen.toml"), HasSubstr("Its lowest reading was 12 %."));
}

TEST_F(States, ADeviceIsOneUnderBothItsAddresses) {
  const std::string fault = "01 00 80 A1 00 00 00 00";
  ReplyLog log;
  log.rounds(1, kAnSd1, {fault})
      .rounds(1, "80", {fault, "00 00 80 FE E1 B5 05 07 01 01 08 00 00 00 01 05 01 00 00 00 60 5B 60 5B 01"});
  log.rounds(30, kAnSd1, {kCleanAir});
  EXPECT_THAT(explain(log), AllOf(HasSubstr("SD-1 21B5000001: clear at the end"), Not(HasSubstr("address 0: ")),
                                  Not(HasSubstr("No end"))));
  EXPECT_THAT(pick(where(only("device", events_of(log)), "/address", "0"), "/same_as"), ElementsAre("-", "21B5000001"));
}

TEST_F(States, AnAddressThatNeverAnswersIsNamedButOneScanIsNot) {
  ReplyLog log;
  for (int tries = 0; tries < 4; ++tries) log.add(tries, "83", "00", true);
  EXPECT_THAT(explain(log.rounds(9, kAnSd1, {kCleanAir})), HasSubstr("Nothing wrong"));
  for (int tries = 0; tries < 4; ++tries) log.add(13 + tries, "83", "00", true);
  EXPECT_THAT(explain(log), AllOf(HasSubstr("address 3: unknown at the end, and never clear. It was polled repeatedly"),
                                  Not(HasSubstr("Nothing wrong"))));
}

TEST_F(States, ADevicePastTheLimitIsSaidToBeUnwatched) {
  ReplyLog log;
  for (int number = 1; number <= 1030; ++number)
    log.add(number / 1000.0, fmt::format("A1 B5 00 {:02X} {:02X}", number / 256, number % 256), kCleanAir);
  EXPECT_THAT(explain(log), AllOf(HasSubstr("SD-1 21B5000401 and any further devices are not monitored"),
                                  Not(HasSubstr("Nothing wrong"))));
}

TEST_F(States, WhatIsSaidOfTheInputIsAmongTheEvents) {
  const std::string frames = ReplyLog{}.rounds(5, kAnSd1, {kCleanAir}).text();
  shell.write("titled.log", "Loop north\n" + frames);
  shell.write("holed.log", frames + "5.0 a line that was lost\n");
  EXPECT_THAT(shell.output_of("hartwave explain titled.log --episodes"),
              AllOf(HasSubstr("input-note"), HasSubstr("Nothing wrong")));
  EXPECT_THAT(shell.output_of("hartwave report holed.log -o - | grep '^{.record'"),
              AllOf(HasSubstr("skipped 1 line"), Not(HasSubstr("Nothing wrong"))));

  shell.output_of("hartwave simulate sd-1 --duration 9 --rate 8000 -o whole.wav && head -c 100000 whole.wav > cut.wav");
  EXPECT_THAT(shell.output_of("hartwave decode whole.wav"), HasSubstr("Nothing wrong"));
  EXPECT_THAT(shell.output_of("hartwave decode cut.wav"),
              AllOf(HasSubstr("input-flaw: cut.wav"), Not(HasSubstr("Nothing wrong"))));
}

TEST_F(States, AFrameThatTheRecordingCutsIsNoFaultOfTheLoop) {
  shell.output_of("hartwave simulate sd-1 --duration 9 --every 0 --rate 8000 -o whole.wav");
  for (int step = 0; step < 12; ++step) {
    const std::string text = shell.output_of(fmt::format(
        "sox whole.wav part.wav trim {0} ={1} && hartwave decode part.wav", 2 + 0.05 * step, 7 + 0.047 * step));
    EXPECT_THAT(text, HasSubstr("Nothing wrong"));
  }
}

TEST_F(States, APageWithABrokenRuleGivesNoAllClear) {
  ReplyLog log;
  log.rounds(5, kAnSd1, {kCleanAir, "0C 00 00 41"});
  shell.write("replies.log", log.rounds(1, kAnSd1, {"0D 40 00"}).text());
  const Outcome outcome = shell.run("hartwave check replies.log -o - | grep '^{.record'");
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("These rules failed"), Not(HasSubstr("Nothing wrong"))));
  EXPECT_THAT(where(events_of(log), "/code", "no-reading"), IsEmpty());
}

}  // namespace
}  // namespace hartwave::testing
