// What happened and when, from simulated detectors through the audio.
#include <gmock/gmock.h>

#include <random>

#include "hartwave/analysis/analyser.hpp"
#include "hartwave/formats/json.hpp"
#include "support/reply_log.hpp"

namespace hartwave {
namespace {

using namespace hartwave::testing;
using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

/// The second events of one code's episodes.
std::string ended(const std::string& events, const std::string& code) {
  std::string lines;
  for (const std::string& line : lines_of(where(only("episode", events), "/code", code))) {
    if (pick(line, "/state").at(0) != "begin") lines += line + '\n';
  }
  return lines;
}

std::string step(int at_s, const std::string& what) { return "{ at = " + std::to_string(at_s) + ", " + what + " },"; }

std::string device(const std::string& profile, const std::string& steps, const std::string& more = "") {
  return "[[device]]\n" + profile + "\nsteps = [" + steps + "]\n" + more + '\n';
}

class Episodes : public ::testing::Test {
 protected:
  std::string simulate(const std::string& arguments, const std::string& devices) {
    shell.write("plan.toml", "version = 1\n" + devices);
    shell.output_of("hartwave simulate " + arguments + " --scenario plan.toml --rate 8000 -o loop.wav");
    return decode("--format json");
  }
  std::string decode(const std::string& flags) { return shell.output_of("hartwave decode loop.wav " + flags); }

  /// Of replies that come a second apart, each given from its command on.
  std::string of_replies(const std::string& address, const Strings& replies, const std::string& flags = "") {
    shell.write("replies.log", ReplyLog{}.rounds(1, address, replies).text());
    return shell.output_of("hartwave explain replies.log --episodes --format json " + flags);
  }

  Shell shell;
};

const std::string kOff = "action = 'power-off'";
const std::string kOn = "action = 'power-on'";

TEST_F(Episodes, OneDetectorsMissedRepliesDoNotHideAnothersDeath) {
  const std::string events =
      simulate("sd-1@1 sd-1@2 --duration 130",
               device("address = 1", step(20, kOff) + step(24, kOn) + step(70, kOff) + step(74, kOn)) +
                   device("address = 2", step(100, kOff)));
  EXPECT_THAT(pick(only("finding", events), "/address"), ElementsAre("21B5000065", "21B5000065", "21B5000066"));
  const std::string outages = ended(events, "no-reply");
  EXPECT_THAT(pick(outages, "/state"), ElementsAre("end", "end", "open"));
  EXPECT_NEAR(first_number(outages, "/start"), 20, 1);
  EXPECT_NEAR(first_number(outages, "/time"), 26, 1);
  EXPECT_EQ(pick(ended(events, "restart"), "/address").size(), 2U);

  double last_s = 0;
  for (const std::string& time : pick(events, "/time"))
    EXPECT_LE(std::exchange(last_s, std::stod(time)), std::stod(time));
  EXPECT_THAT(decode(""), AllOf(HasSubstr("Episodes:"), HasSubstr("SD-2 has stopped answering. No end"),
                                Not(HasSubstr("Nothing wrong"))));
  EXPECT_EQ(without_states(decode("--episodes --format json")), only("episode", events));
}

TEST_F(Episodes, EachPlantedOneComesBackOnceWithItsDeviceAndTimes) {
  struct PlantedEpisode {
    std::string code, tag;
    int start_s, end_s;
  };
  for (const unsigned seed : {1, 2}) {
    std::mt19937 random{seed};
    std::vector<PlantedEpisode> planted;
    std::string devices;
    for (const auto& [profile, tag, fault, gas, quiet] :
         std::vector<std::array<std::string, 5>>{{"observer-i", "UD", "acoustic error", "95", "45"},
                                                 {"sd-1", "GD", "external sensor open circuit", "60", "0"},
                                                 {"sec-5000", "IR", "malfunction", "", ""}}) {
      std::string steps;
      for (int start = 20 + static_cast<int>(random() % 40); start < 500;
           start = planted.back().end_s + 40 + static_cast<int>(random() % 60)) {
        const auto kind = random() % (gas.empty() ? 2 : 3);
        const int end = start + 25 + static_cast<int>(random() % 40);
        const std::array<std::array<std::string, 3>, 3> kinds{
            {{"no-reply", kOff, kOn},
             {"device-fault", "faults = ['" + fault + "']", "faults = []"},
             {"alarm", "level = " + gas, "level = " + quiet}}};
        steps += step(start, kinds.at(kind)[1]) + step(end, kinds.at(kind)[2]);
        planted.push_back({kinds.at(kind)[0], tag, start, end});
      }
      devices += device("profile = '" + profile + "'", steps, "settings = { tag = '" + tag + "' }");
    }
    const std::string events = only("episode", simulate("observer-i@1 sd-1@2 sec-5000@3 --duration 600", devices));
    for (const PlantedEpisode& each : planted) {
      const auto is_it = [&](const std::string& line) {
        // Two silent devices stretch a round of polls to 6 s, and an SD-1 waits 2 s before it alarms or answers.
        return std::abs(first_number(line, "/start") - each.start_s) < 8 &&
               std::abs(first_number(line, "/end") - each.end_s) < 8;
      };
      EXPECT_EQ(std::ranges::count_if(lines_of(where(ended(events, each.code), "/tag", each.tag)), is_it), 1)
          << "seed " << seed << ": " << each.code << ' ' << each.tag << ' ' << each.start_s << '\n'
          << events;
    }
    // Beyond them there is only an SD-1's warming up.
    const std::string begun = where(events, "/state", "begin");
    EXPECT_EQ(lines_of(begun).size() - lines_of(where(begun, "/code", "inhibited")).size(), planted.size()) << events;
  }
}

TEST_F(Episodes, TwoAlarmsAreTwoAndOneThatFallsSilentNeverClears) {
  const std::string alarms = ended(
      simulate("sd-1 --duration 70",
               device("", step(5, "level = 60") + step(15, "level = 0") + step(25, "level = 40") + step(35, kOff))),
      "alarm");
  EXPECT_THAT(pick(alarms, "/state"), ElementsAre("end", "open"));
  EXPECT_THAT(pick(alarms, "/peak/value"), ElementsAre("60.0", "40.0"));
}

TEST_F(Episodes, AFlickerIsOneWithACountUntilItStaysOn) {
  std::string steps;
  for (int at = 10; at < 130; at += 6) steps += step(at, "faults = ['malfunction']") + step(at + 3, "faults = []");
  const std::string faults = ended(
      simulate("sec-5000 --duration 170", device("", steps + step(130, "faults = ['malfunction']"))), "device-fault");
  EXPECT_THAT(pick(faults, "/count"), ElementsAre("20", "1"));
  EXPECT_THAT(pick(faults, "/state"), ElementsAre("end", "open"));
}

TEST_F(Episodes, ASlowFlickerSoonBecomesOne) {
  Strings replies;
  for (int second = 0; second < 4000; ++second)
    replies.emplace_back(second % 40 < 5 ? "01 00 80 8B 00 00 00 00" : "01 00 00 8B 00 00 00 00");
  const Strings counts = pick(ended(of_replies("A1 CE 08 07 06", replies), "device-fault"), "/count");
  EXPECT_EQ(counts.size(), 11U);
  EXPECT_EQ(counts.back(), "90");
}

TEST_F(Episodes, AReturnLongAfterAFlickerIsANewOne) {
  Strings replies;
  for (int second = 0; second < 1000; ++second)
    replies.emplace_back((second < 600 && second % 30 < 5) || second == 900 ? "30 00 10 00 04" : "30 00 00 00 00");
  EXPECT_EQ(pick(ended(of_replies("A1 B5 00 00 01", replies), "alarm"), "/start").back(), "900.0");
}

TEST_F(Episodes, AStatusThatCameAndWentUnreadIsNoAllClear) {
  const std::string quiet = "01 00 00 A1 00 00 00 00";
  const std::string events = of_replies("A1 B5 00 00 01", {quiet, "01 00 10 A1 42 70 00 00", quiet});
  EXPECT_THAT(pick(ended(events, "more-status"), "/length"), ElementsAre("1.0"));
}

TEST_F(Episodes, AnObserverIsLowCurrentIsATestUnlessAFaultExplainsIt) {
  const auto inhibits = [&](const std::string& status) {
    const Strings replies{"03 00 " + status + " 40 60 00 00 9C 42 DC 00 00", "03 00 00 40 A0 00 00 9C 42 34 00 00"};
    return pick(ended(of_replies("9F 96 00 00 01", replies), "inhibited"), "/state");
  };
  EXPECT_THAT(inhibits("00"), ElementsAre("end"));
  EXPECT_THAT(inhibits("90"), IsEmpty());
}

TEST_F(Episodes, AQuietStatusEndsAnAlarmOnlyIfTheDeviceAnnouncesAlarms) {
  const auto states_after = [&](const std::string& address, const std::string& additional_status) {
    return pick(ended(of_replies(address, {"30 " + additional_status, "01 00 00 9C 00 00 00 00"}), "alarm"), "/state");
  };
  const std::string observer = "9F 96 00 00 01";
  EXPECT_THAT(states_after(observer, "00 10 00 00 00 00 00 00 02 00"), ElementsAre("end"));
  EXPECT_THAT(states_after(observer, "00 00 00 00 00 00 00 00 02 00"), ElementsAre("open"));
  // It may have announced only the fault.
  EXPECT_THAT(states_after(observer, "00 10 00 04 00 04 00 00 03 00"), ElementsAre("open"));
  // An SD-1's manual promises it, but this one is seen to break the promise.
  EXPECT_THAT(states_after("A1 B5 00 00 01", "00 00 00 04"), ElementsAre("open"));
}

TEST_F(Episodes, AStatusThatNobodyAsksForOrThatNoProfileExplainsIsNoAllClear) {
  const std::string events = of_replies("A1 B5 00 00 01", Strings(15, "01 00 10 A1 42 70 00 00"));
  EXPECT_THAT(pick(without_states(events), "/code"), ElementsAre("more-status", "more-status"));

  shell.write("old.toml",
              "version = 1\nname = 'old'\ndevice_types = [0xF9A0]\n[[command]]\nnumber = 48\nname = 'Status'\n"
              "effect = 'read'\nreply = [{ field = 'state', type = 'u8', flags = { 0 = 'leak' } }]\n");
  const std::string unknown = ended(
      of_replies("B9 A0 00 00 01", {"30 00 00 01", "01 00 00", "30 00 00 00"}, "--profile old.toml"), "more-status");
  EXPECT_THAT(pick(unknown, "/text"), ElementsAre(HasSubstr("leak")));
  EXPECT_EQ(first_number(unknown, "/end"), 2);
}

TEST_F(Episodes, WhatCouldNotBeKnownIsSaid) {
  Strings replies(40, "01 00 00 9C 42 DC 00 00");
  replies.front() = "30 00 00 00 00 00 00 00 00 00 00";
  of_replies("9F 96 00 00 01", replies);
  EXPECT_THAT(shell.output_of("hartwave explain replies.log --episodes"),
              HasSubstr("answering at the end, and clear for 81.5 % of the time. Only command 48"));
  // The sensor fails, and so the alarm drops.
  EXPECT_THAT(ended(of_replies("A1 B5 00 00 01", {"30 00 10 00 04", "30 00 90 00 01"}), "alarm"),
              HasSubstr("may still be present"));
  shell.output_of("sox \"$CAPTURES/multidrop.wav\" loop.wav remix 1 0 1");
  EXPECT_THAT(decode("--episodes"), AllOf(HasSubstr("Nothing was heard on channel 2."), Not(HasSubstr("channel 3"))));
}

TEST_F(Episodes, AProfileCanSetALevelAndNamesAMistakeInIt) {
  const std::string heading = "version = 1\nname = 'ours'\nextends = 'sec-5000'\n[conditions]\n";
  shell.write("ours.toml", heading + "alarm = [{ field = 'pv', at_least = 1000 }]\n");
  // 1000, no value, and 0.
  const Strings replies{"01 00 00 8B 44 7A 00 00", "01 00 00 8B 7F A0 00 00", "01 00 00 8B 00 00 00 00"};
  EXPECT_EQ(first_number(ended(of_replies("A1 CE 08 07 06", replies, "--profile ours.toml"), "alarm"), "/end"), 2);
  EXPECT_THAT(shell.output_of("hartwave explain replies.log --episodes"),
              HasSubstr("do not show whether the device is in alarm"));

  shell.write("bad.toml", heading + "fault = [{ field = 'extended_status', flags = ['failur'] }]\n");
  EXPECT_THAT(refusal(shell.run("hartwave profiles bad.toml")), AllOf(HasSubstr("bad.toml:5"), HasSubstr("failure")));
}

TEST_F(Episodes, AFixedCurrentIsATestUnlessItIsMultidrops) {
  EXPECT_THAT(only("episode", simulate("transmitter@3 --duration 5", "")), IsEmpty());
  EXPECT_THAT(pick(ended(simulate("transmitter --duration 5 --send '40 fixed_current=4'", ""), "inhibited"), "/state"),
              ElementsAre("open"));
}

TEST_F(Episodes, ASilentLoopAndALateDeviceAreToldButASlowMasterIsNot) {
  EXPECT_THAT(only("episode", simulate("sd-1 --duration 200 --every 60", "")), IsEmpty());
  simulate("sd-1 --duration 20", "");
  shell.output_of(
      "hartwave simulate sec-5000 --duration 50 --rate 8000 -o other.wav && sox loop.wav first.wav pad 0 40 && sox "
      "first.wav other.wav loop.wav");
  const std::string events = decode("--format json");
  EXPECT_NEAR(first_number(ended(events, "loop-silent"), "/length"), 41, 2);
  EXPECT_THAT(pick(ended(events, "new-device"), "/profile"), ElementsAre("sec-5000"));
  EXPECT_THAT(pick(ended(events, "device-silent"), "/profile"), ElementsAre("sd-1"));
}

TEST_F(Episodes, HumThatStopsAndReturnsIsFoundTwice) {
  shell.output_of(R"(
    hartwave simulate sd-1 --duration 55 --rate 8000 --level -20 -o clean.wav
    sox -n -r 8000 hum.wav synth 10 sine 50 vol 0.3 pad 0 35 repeat 1 trim 0 55
    sox -m -v 1 clean.wav -v 1 hum.wav loop.wav)");
  const std::string events = decode("--format json");
  EXPECT_THAT(pick(only("finding", events), "/code"), ElementsAre("hum", "hum"));
  EXPECT_THAT(pick(ended(events, "hum"), "/state"), ElementsAre("end", "open"));
  EXPECT_NEAR(first_number(ended(events, "hum"), "/end"), 11, 6);
}

TEST_F(Episodes, AStretchHasThoseThatReachIntoIt) {
  simulate("sd-1 --duration 90 --start-time 2027-03-04T23:59:30Z",
           device("", step(5, "level = 60") + step(50, "level = 0")));
  const std::string inside = decode("--format json --from 20s --to 2027-03-05T01:00:00+01:00");
  EXPECT_THAT(pick(only("episode", inside), "/time"), ElementsAre("20.0", "30.0"));
  EXPECT_THAT(pick(only("episode", inside), "/state"), ElementsAre("begin", "open"));
  EXPECT_THAT(decode("--from 1m --to 80"),
              HasSubstr("Nothing wrong was found while hartwave was listening, which was for 100 % of 20.0 s."));
}

TEST(Listening, LostAudioIsNotListeningAndNoSilenceOfTheLoop) {
  test::Wire wire{.rate_hz = 8000};
  for (int second = 0; second < 20; ++second)
    wire.send(test::sealed("86 A1 B5 00 02 04 01 07 00 00 A1 40 60 00 00")).pause(0.8);
  std::string events;
  Analyser analyser{{8000}, {}, {}, [&](const Event& event) { events += to_json(event) + '\n'; }};
  const test::Samples silence(wire.count(60));
  analyser.push({wire.samples});
  analyser.push({silence, {{std::ssize(wire.samples), std::ssize(silence), Dropout::Cause::kStall}}});
  analyser.push({wire.samples});
  const Ending ending = analyser.finish();
  EXPECT_THAT(pick(only("episode", events), "/code"), ElementsAre("not-listening", "not-listening"));
  EXPECT_NEAR(to_seconds(ending.unheard), 60, 1e-3);
}

}  // namespace
}  // namespace hartwave
