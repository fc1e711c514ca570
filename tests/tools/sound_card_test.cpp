// The live commands, through PortAudio.
#include <gmock/gmock.h>

#include <csignal>

#include "support/events.hpp"

namespace hartwave::testing {
namespace {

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

TEST_F(Live, ListenStopsAfterExactlyItsDuration) {
  constexpr std::size_t kHeaderBytes = 44;
  EXPECT_EQ(shell.output_of("hartwave listen --input default --rate 16000 --duration 0.25 --record live.wav | tail -1"),
            "No HART frames in 0.2 s.\n");
  EXPECT_EQ(shell.read("live.wav").size(), kHeaderBytes + 4000 * sizeof(short));
}

TEST_F(Live, AReaderThatStallsCostsNoSample) {
  // `yes` fills the pipe, and nothing reads it until the recording is whole.
  Job listen = shell.start(R"(
    { timeout 1 yes ''; hartwave listen --format csv --rate 8000 --duration 0.5 --record live.wav; } |
    { until [ -e go ]; do sleep 0.05; done; tail -1; })");
  EXPECT_TRUE(comes_to_record(4000 * sizeof(short)));
  shell.write("go", "");
  EXPECT_THAT(listen.wait().out, HasSubstr("event,time"));
}

TEST_F(Live, ListenSaysWhenTheCardIsUnplugged) {
  Job listen = shell.start("exec hartwave listen --record live.wav");
  ASSERT_TRUE(comes_to_listen(listen)) << listen.err();
  loop.unplug();
  const Outcome outcome = listen.wait();
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(lines_of(outcome.err), ElementsAre(HasSubstr("listening"), HasSubstr("\"default\" has stopped")));
  EXPECT_EQ(shell.run("hartwave decode live.wav").status, 0);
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
  ASSERT_TRUE(comes_to_listen(receiver)) << receiver.err();
  // PulseAudio starts a stream a moment after it is opened, so an operator would call again too.
  EXPECT_TRUE(eventually([&] {
    shell.output_of("echo 'Over the wire.' | hartwave modem tx");
    return receiver.out().find("Over the wire.\n") != std::string::npos;
  }));
  receiver.signal(SIGINT);
  EXPECT_EQ(receiver.wait().status, 0);
}

}  // namespace
}  // namespace hartwave::testing
