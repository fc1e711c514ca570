// The live commands, through PortAudio.
#include <gmock/gmock.h>

#include <csignal>
#include <iostream>

#include "support/events.hpp"

namespace hartwave::testing {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

TEST(NoSoundCard, EachLiveCommandSaysSoInOneLine) {
  Shell shell;
  EXPECT_THAT(refusal(shell.run("hartwave soundcards")), HasSubstr("no sound card was found"));
  EXPECT_THAT(refusal(shell.run("hartwave listen --record new.wav")), HasSubstr("no sound card with an input"));
  EXPECT_THAT(refusal(shell.run("hartwave modem rx")), HasSubstr("no sound card with an input"));
  EXPECT_THAT(refusal(shell.run("hartwave modem tx")), HasSubstr("no sound card with an output"));
  EXPECT_FALSE(exists(shell.path("new.wav")));
}

class Live : public ::testing::Test {
 protected:
  static bool comes_to_listen(const Job& job) {
    return eventually([&] { return !job.err().empty(); }) && job.err().find("listening to") != std::string::npos;
  }
  bool comes_to_record(std::size_t bytes) {
    return eventually([&] { return shell.read("live.wav").size() >= bytes; });
  }
  void play(const std::string& file) { shell.output_of("paplay --latency-msec=2000 " + file); }
  void play_poll() {
    shell.output_of("hartwave encode 0280000082 -o poll.wav");
    play("poll.wav");
  }
  static bool comes_to_say(const Job& job, const char* words) {
    return eventually([&] { return job.err().find(words) != std::string::npos; });
  }

  /// A frame after the gap is reported, at the time at which the recording has it.
  void expect_to_outlast(const std::function<void()>& take_away, const std::function<void()>& bring_back) {
    Job listen = shell.start("exec hartwave listen --format json --record live.wav");
    ASSERT_TRUE(comes_to_listen(listen) && comes_to_record(10'000)) << listen.err();
    take_away();
    ASSERT_TRUE(comes_to_say(listen, "has stopped")) << listen.err();
    bring_back();
    ASSERT_TRUE(comes_to_say(listen, "is back")) << listen.err();
    play_poll();
    EXPECT_TRUE(eventually([&] { return listen.out().find("0280000082") != std::string::npos; })) << listen.out();
    listen.signal(SIGINT);
    const Outcome outcome = listen.wait();
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(ok_frames(outcome.out), ElementsAre("0280000082"));
    EXPECT_THAT(outcome.out, HasSubstr(R"("code":"dropout")"));
    const std::string first_time = R"( | grep -m 1 '"ok"' | cut -d , -f 2)";
    shell.write("live.jsonl", outcome.out);
    EXPECT_EQ(shell.output_of("cat live.jsonl" + first_time),
              shell.output_of("hartwave decode live.wav --format json" + first_time));
  }

  Shell shell;
  VirtualLoop loop{shell};
};

TEST_F(Live, ListenReportsEveryFrameAsItHappensAndRecordsThem) {
  const Strings sent = ok_frames(read_file(HARTWAVE_SOURCE_DIR "/captures/sec-5000.jsonl"));
  ASSERT_FALSE(sent.empty());
  Job listen = shell.start("exec hartwave listen --format json --record live.wav");
  ASSERT_TRUE(comes_to_listen(listen)) << listen.err();
  ASSERT_TRUE(comes_to_record(10'000));
  EXPECT_THAT(shell.output_of("pactl list short sink-inputs"), IsEmpty()) << "listen opened an output";

  play("\"$CAPTURES/sec-5000.wav\"");
  EXPECT_TRUE(eventually([&] { return lines_of(listen.out()).size() >= sent.size(); }));
  // Twice, as `timeout` delivers it.
  listen.signal(SIGINT);
  listen.signal(SIGINT);
  const Outcome outcome = listen.wait();

  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(ok_frames(outcome.out), sent) << outcome.out;
  EXPECT_EQ(lines_of(outcome.err).size(), 1U) << outcome.err;
  EXPECT_EQ(ok_frames(shell.output_of("hartwave decode live.wav --format json")), sent);
}

TEST_F(Live, ListenDatesItsEventsAndItsRecordingsAlike) {
  const std::string before = shell.output_of("date -u +%FT%T");
  Job listener =
      shell.start("TZ=Asia/Tokyo exec hartwave listen --format json --record tap.wav --record-every 4s --journal j.db");
  ASSERT_TRUE(loop.comes_to_be_recorded());
  shell.output_of("paplay --latency-msec=2000 \"$CAPTURES/sd-1.wav\"");
  ASSERT_TRUE(eventually(
      [&] { return ok_frames(shell.output_of("hartwave history j.db --frames --format json")).size() == 18; }));
  listener.signal(SIGINT);
  const std::string heard = only("frame", listener.wait().out);
  const Strings dates = pick(heard, "/utc");
  EXPECT_GT(dates.at(0), before);
  EXPECT_LT(dates.back(), shell.output_of("date -u -d '1 second' +%FT%T"));

  EXPECT_GE(lines_of(shell.output_of("ls tap-????????T??????Z.wav")).size(), 2U);
  const std::string again = shell.output_of("for part in tap-*.wav; do hartwave decode $part --format json; done");
  const auto date_s = [&](const std::string& events) {
    const std::string reply = where(where(events, "/command", "140"), "/integrity", "ok");
    return std::stod(shell.output_of("date +%s.%N -d " + pick(reply, "/utc").at(0)));
  };
  // The request or its reply may lie across two files.
  EXPECT_NEAR(date_s(again), date_s(heard), 0.5);
}

TEST_F(Live, ListenStopsAfterExactlyItsDuration) {
  constexpr std::size_t kRecordedHeaderBytes = 44 + 610;  // With its date.
  EXPECT_THAT(shell.output_of("hartwave listen --input default --rate 16000 --duration 0.25 --record live.wav"),
              HasSubstr("No HART frames in 0.2 s.\n"));
  EXPECT_EQ(shell.read("live.wav").size(), kRecordedHeaderBytes + 4000 * sizeof(short));
}

TEST_F(Live, AReaderThatStallsCostsNoSample) {
  // `yes` fills the pipe, and nothing reads it until the recording is whole.
  Job listen = shell.start(R"(
    { timeout 1 yes ''; hartwave listen --format csv --rate 8000 --duration 0.5 --record live.wav; } |
    { until [ -e go ]; do sleep 0.05; done; grep .; })");
  EXPECT_TRUE(comes_to_record(4000 * sizeof(short)));
  shell.write("go", "");
  EXPECT_THAT(listen.wait().out, HasSubstr("event,time"));
}

TEST_F(Live, ListenFailsIfTheCardIsStillUnpluggedAtTheEnd) {
  Job listen = shell.start("exec hartwave listen --record live.wav");
  ASSERT_TRUE(comes_to_listen(listen)) << listen.err();
  loop.unplug();
  ASSERT_TRUE(comes_to_say(listen, "has stopped"));
  listen.signal(SIGINT);
  const Outcome outcome = listen.wait();
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(lines_of(outcome.err), ElementsAre(HasSubstr("listening"), HasSubstr("\"default\" has stopped"),
                                                 HasSubstr("was still unavailable")));
  EXPECT_EQ(shell.run("hartwave decode live.wav").status, 0);
}

TEST_F(Live, ListenTakesUpACardThatWasUnplugged) {
  expect_to_outlast([&] { loop.unplug(); }, [&] { loop.plug_in(); });
}

TEST_F(Live, ListenTakesUpACardThatStalled) {
  expect_to_outlast([&] { shell.output_of("pactl suspend-sink loop 1"); },
                    [&] { shell.output_of("pactl suspend-sink loop 0"); });
}

TEST_F(Live, ARecordingPlaysAfterTheProgramIsKilled) {
  for (const std::string name : {"live.wav", "live.flac"}) {
    Job listen = shell.start("exec hartwave listen --record " + name);
    ASSERT_TRUE(comes_to_listen(listen) && loop.comes_to_be_recorded()) << listen.err();
    play_poll();
    const auto holds_poll = [&] {
      return !ok_frames(shell.run("sox " + name + " -t wav - | hartwave decode - --format json").out).empty();
    };
    ASSERT_TRUE(eventually(holds_poll)) << name;
    listen.signal(SIGKILL);
    listen.wait();
    EXPECT_TRUE(holds_poll()) << name;
    EXPECT_THAT(ok_frames(shell.output_of("hartwave decode --format json " + name)), Contains("0280000082")) << name;
  }
  EXPECT_THAT(shell.run("sox live.wav -n").err, IsEmpty());
}

TEST_F(Live, ListenEndsWhenAnOutputFails) {
  EXPECT_THAT(shell.run("hartwave listen --format csv > /dev/full").err, HasSubstr("standard output: No space left"));
  const Outcome outcome = shell.run("ulimit -f 40; hartwave listen --record live.wav");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("cannot write to live.wav: File too large"));
  EXPECT_THAT(shell.run("sox live.wav -n").err, IsEmpty());
}

TEST_F(Live, SoundcardsListsWhatInputTakes) {
  const Outcome outcome = shell.run("hartwave soundcards");
  EXPECT_THAT(outcome.out, HasSubstr("default  (default input and output)"));
  EXPECT_THAT(outcome.err, IsEmpty());
  EXPECT_THAT(refusal(shell.run("hartwave listen --input scarlett")), HasSubstr("is called \"scarlett\""));
  EXPECT_THAT(refusal(shell.run("hartwave listen --channel 999")), HasSubstr("has no channel 999"));
}

TEST_F(Live, ModemTalksToItself) {
  Job receiver = shell.start("exec hartwave modem rx");
  ASSERT_TRUE(comes_to_listen(receiver) && loop.comes_to_be_recorded()) << receiver.err();
  shell.output_of("echo 'Over the wire.' | hartwave modem tx");
  EXPECT_TRUE(eventually([&] { return receiver.out() == "Over the wire.\n"; })) << receiver.out();
  receiver.signal(SIGINT);
  EXPECT_EQ(receiver.wait().status, 0);
}

TEST_F(Live, ListenKeepsAnOldRecordingAndCaptureUnderOtherNames) {
  const std::string listen = "hartwave listen --rate 8000 --duration 0.1 --record live.wav --pcap live.pcap";
  for (const std::string run : {"1", "2"}) {
    shell.write("live.wav", "recording " + run);
    shell.write("live.pcap", "capture " + run);
    EXPECT_THAT(shell.run(listen).err,
                HasSubstr("live.wav already exists, so the old file is kept as live." + run + ".wav"));
  }
  EXPECT_EQ(shell.output_of("cat live.[12].*"), "capture 1recording 1capture 2recording 2");
  EXPECT_EQ(shell.run("hartwave decode live.wav && hartwave decode live.pcap").status, 0);
}

TEST_F(Live, AMasterTakesOneCardForInputAndAnotherForOutput) {
  shell.write("alsa.conf", shell.read("alsa.conf") + "\npcm.speaker { type pulse }\npcm.tap { type pulse }\n");
  const Outcome outcome = shell.run("hartwave simulate sd-1 --duration 0.2 --loop audio:tap,speaker");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(refusal(shell.run("hartwave scan --loop audio:tap,horn")),
              HasSubstr("with an output is called \"horn\""));
}

TEST_F(Live, OneChannelOfAStereoCardIsNotMixedWithTheOther) {
  shell.output_of(R"(pactl load-module module-null-sink sink_name=two rate=48000 channels=2 norewinds=1 &&
    hartwave encode 0280000082 -o left.wav && hartwave encode 0281000083 -o right.wav && sox -M left.wav right.wav both.wav)");
  const Job listen =
      shell.start("PULSE_SOURCE=two.monitor exec hartwave listen --channel 1 --format json --record live.wav");
  ASSERT_TRUE(comes_to_listen(listen) && comes_to_record(10'000)) << listen.err();
  play("-d two both.wav");
  EXPECT_TRUE(eventually([&] { return ok_frames(listen.out()) == Strings{"0280000082"}; })) << listen.out();
}

TEST_F(Live, AStreamThatTheServerMovesToAnotherCardHearsNothingThere) {
  const std::string plug_in = "pactl load-module module-null-sink sink_name=ours rate=48000 channels=1 norewinds=1";
  const std::string module = shell.output_of(plug_in + " && pactl set-default-source ours.monitor");
  const Job listen = shell.start("exec hartwave listen --format json --record live.wav");
  ASSERT_TRUE(comes_to_listen(listen) && comes_to_record(10'000)) << listen.err();
  shell.output_of("pactl unload-module " + module);
  ASSERT_TRUE(comes_to_say(listen, "has stopped")) << listen.err();
  shell.output_of("hartwave encode 0281000083 -o other.wav && hartwave encode 0280000082 -o poll.wav");
  play("-d loop other.wav");
  shell.output_of("pactl set-default-source loop.monitor && " + plug_in);
  ASSERT_TRUE(comes_to_say(listen, "is back")) << listen.err();
  play("-d ours poll.wav");
  EXPECT_TRUE(eventually([&] { return ok_frames(listen.out()) == Strings{"0280000082"}; })) << listen.out();
}

}  // namespace
}  // namespace hartwave::testing
