// Outputs that fail or would destroy an input, inputs past their limits, and days of running.
#include <gmock/gmock.h>

#include "io/stall.hpp"
#include "io/wav_header.hpp"
#include "support/events.hpp"

namespace hartwave::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

class Endurance : public ::testing::Test {
 protected:
  Endurance() {
    shell.write("log", "0280000082\n");
    shell.write("mine.toml", "version = 1\nname = \"mine\"\nextends = \"sd-1\"\n");
  }
  std::string refused(const std::string& command) { return refusal(shell.run(command)); }

  Shell shell;
};

TEST_F(Endurance, AFullDiskEndsEachCommandWithItsCause) {
  shell.output_of("ln -s /dev/full full.flac");
  for (const std::string command :
       {"explain log > /dev/full", "decode $CAPTURES/sd-1.wav > /dev/full",
        "decode $CAPTURES/sd-1.wav --pcap /dev/full", "encode log -o /dev/full", "encode log -o full.flac",
        "encode log -o - > /dev/full", "modem tx -o /dev/full < log", "modem rx $CAPTURES/sd-1.wav > /dev/full",
        "simulate sd-1 -o /dev/full", "profiles > /dev/full", "read --loop sim:sd-1 > /dev/full",
        "--help > /dev/full"}) {
    const Outcome outcome = shell.run("hartwave " + command);
    EXPECT_EQ(outcome.status, 2) << command;
    EXPECT_THAT(outcome.err, AllOf(HasSubstr("cannot write to"), HasSubstr("No space left"))) << command;
  }
}

TEST_F(Endurance, AClosedPipeEndsEachCommandWithItsCause) {
  for (const std::string command : {"explain log", "decode $CAPTURES/sd-1.wav", "decode $CAPTURES/sd-1.wav --pcap -",
                                    "encode log -o -", "read --loop sim:sd-1"}) {
    // `yes` ends only when the reader has gone.
    const Outcome outcome = shell.run("{ yes 2> /dev/null; hartwave " + command + "; echo status $? >&2; } | true");
    EXPECT_THAT(outcome.err, HasSubstr("cannot write to standard output: Broken pipe\nstatus 2\n")) << command;
  }
}

TEST_F(Endurance, NoOutputOverwritesAnInputUnderAnyName) {
  const std::string profile = shell.read("mine.toml");
  shell.output_of("ln -s log soft && ln log hard && ln -s mine.toml soft.toml && ln mine.toml hard.toml");
  for (const std::string command :
       {"encode log -o soft", "encode soft -o hard", "explain log >> hard", "modem tx -o soft < log",
        "profiles mine.toml >> soft.toml", "decode $CAPTURES/sd-1.wav --profile mine.toml --pcap hard.toml",
        "listen --profile mine.toml --record soft.toml", "simulate mine --profile mine.toml -o hard.toml",
        "simulate sd-1 --state new -o ./new", "scan --profile mine.toml --loop raw:/dev/zero,soft.toml --rate 8000"}) {
    EXPECT_THAT(refused("hartwave " + command), HasSubstr("would be overwritten")) << command;
  }
  EXPECT_EQ(shell.read("log"), "0280000082\n");
  EXPECT_EQ(shell.read("mine.toml"), profile);
}

TEST_F(Endurance, EveryTomlFileMayComeFromWindowsAndHasLimits) {
  shell.write("scenario.toml", "version = 1\n[[device]]\nsteps = [{ at = 0, level = 20 }]\n");
  shell.write("gateway.toml", "version = 1\n[[module]]\naddress = 1\n");
  shell.write("deep", "version = 1\na = " + std::string(2000, '[') + std::string(2000, ']'));
  shell.write("latin", "version = 1\n\n# 20 \xB0 warm\n");
  shell.write("wide", "version = 1\n" + std::string(5000, 'a') + " = 1");
  for (const auto& [command, file] : {std::pair<std::string, std::string>{"hartwave profiles ", "mine.toml"},
                                      {"hartwave send 1 --loop sim:sd-1 --scenario ", "scenario.toml"},
                                      {"hartwave gateway --map ", "gateway.toml"}}) {
    shell.output_of(R"({ printf '\357\273\277'; sed 's/$/\r/' )" + file + "; } > windows.toml");
    EXPECT_EQ(shell.output_of(command + "windows.toml"), shell.output_of(command + file));
    EXPECT_THAT(refused(command + "/dev/zero"), HasSubstr("larger than the 1 MiB allowed"));
    EXPECT_THAT(refused(command + "deep"), AllOf(HasSubstr("deep:2: "), HasSubstr("nested")));
    EXPECT_THAT(refused(command + "latin"), HasSubstr("latin:3: the line is not UTF-8"));
    EXPECT_THAT(refused(command + "wide"), HasSubstr("wide:2: the line is longer than 4096 bytes"));
  }
}

TEST_F(Endurance, NothingFromAFileOrADeviceSteersTheTerminal) {
  const auto is_plain = AllOf(Not(HasSubstr("\x1B")), Not(HasSubstr("\u009B")), Not(HasSubstr("\u202E")));
  shell.write("odd.log", "02 \x1B[2J\u009B\u202E");
  EXPECT_THAT(refused("hartwave explain odd.log"), AllOf(is_plain, HasSubstr("\\x1B")));
  shell.write("odd.toml", "version = 1\nname = \"odd\"\nextends = \"transmitter\"\nmodel = \"A\u202EB\"\n");
  // Command 22 writes a long tag of ESC [2J and Latin-1's CSI.
  const std::string loop = " --profile odd.toml --loop sim:odd --state state";
  shell.output_of("hartwave send 22 --allow-writes --data 1B5B324A9B" + std::string(54, '0') + loop);
  for (const std::string command : {"scan", "read", "read --format csv", "read --format json", "send 20"}) {
    const Outcome outcome = shell.run(("hartwave " + command).append(loop));
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(outcome.out + outcome.err, is_plain) << command;
  }
  EXPECT_THAT(shell.output_of("hartwave send 20" + loop), HasSubstr("\\x1B[2J\\x9B"));
}

TEST_F(Endurance, AHeaderPast4GbIsOneThatFfmpegReads) {
  constexpr std::uint64_t kDayBytes = 86'400ULL * 48'000 * kWavSampleBytes;
  const std::string header = wav_header({}, kDayBytes, true);
  EXPECT_EQ(header.size(), wav_header({}, 0, true).size());
  shell.write("day.wav", header);
  // The file is a hole, and takes no room.
  std::filesystem::resize_file(shell.path("day.wav"), header.size() + kDayBytes);
  EXPECT_EQ(shell.output_of("ffprobe -v error -show_entries format=duration -of csv=p=0 day.wav"), "86400.000000\n");
}

TEST(StallFiller, FillsDaysExactlyAndInSmallParts) {
  constexpr std::int64_t kRateHz = 8000;
  constexpr std::int64_t kLostSamples = 3 * 86'400 * kRateHz + 123;
  StallFiller filler{{.sample_rate_hz = kRateHz, .channels = 2}};
  std::int64_t filled = 0;
  std::int64_t reported = 0;
  const auto take_all = [&] {
    for (auto block = filler.take(filled); !block.samples.empty(); block = filler.take(filled)) {
      for (const Dropout& dropout : block.dropouts) {
        EXPECT_EQ(dropout.at_sample, reported);
        EXPECT_EQ(dropout.cause, Dropout::Cause::kStall);
        EXPECT_LE(dropout.lost_samples, 600 * kRateHz);
        reported += dropout.lost_samples;
      }
      filled += std::ssize(block.samples) / 2;
    }
  };
  for (std::int64_t lost = 0; lost < kLostSamples; lost += kRateHz) {
    filler.go_on(lost);
    take_all();
  }
  filler.end(kLostSamples);
  take_all();
  EXPECT_EQ(filled, kLostSamples);
  EXPECT_EQ(reported, kLostSamples);
}

}  // namespace
}  // namespace hartwave::testing
