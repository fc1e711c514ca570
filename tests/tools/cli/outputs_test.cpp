// No output destroys a file.
#include <gmock/gmock.h>

#include <csignal>

#include "support/events.hpp"

namespace hartwave::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class Outputs : public ::testing::Test {
 protected:
  Strings files() { return lines_of(shell.output_of("LC_ALL=C ls | grep -v -e '^job-' -e alsa.conf")); }

  Shell shell;
  /// Each lacks only its output's name.
  const Strings commands{"hartwave report $CAPTURES/sd-1.wav -o ",
                         "hartwave check $CAPTURES/sd-1.wav -o ",
                         "hartwave decode $CAPTURES/sd-1.wav --pcap ",
                         "hartwave encode 0280000082 -o ",
                         "hartwave simulate sd-1 --duration 1 -o ",
                         "echo hello | hartwave modem tx -o ",
                         "hartwave draft $CAPTURES/sd-1.wav -o ",
                         "hartwave settings save --loop sim:sd-1 ",
                         "hartwave read --retries 0 --loop raw:$CAPTURES/sd-1.wav,"};
};

TEST_F(Outputs, AJournalIsRefused) {
  shell.output_of("hartwave decode $CAPTURES/sd-1.wav --journal loop.db && ln -s loop.db link.html");
  const std::string journal = shell.read("loop.db");
  for (const std::string& command : commands)
    EXPECT_THAT(refusal(shell.run(command + "loop.db")), HasSubstr("is a journal")) << command;
  for (const char* const name : {"link.html", "loop.db-wal"})
    EXPECT_THAT(refusal(shell.run(commands.front() + name)), HasSubstr("is a journal")) << name;
  EXPECT_EQ(shell.read("loop.db"), journal);
  EXPECT_THAT(files(), ElementsAre("link.html", "loop.db"));
}

TEST_F(Outputs, ARecordingIsKeptUnderAnotherName) {
  for (const std::string& command : commands) {
    shell.output_of("rm -f *.wav; sox -n -r 8000 -b 16 tap.wav synth 0.1 sine 1200");
    const std::string recording = shell.read("tap.wav");
    EXPECT_THAT(shell.run(command + "tap.wav").err,
                HasSubstr("tap.wav already exists, so the old file is kept as tap.1.wav"))
        << command;
    EXPECT_EQ(shell.read("tap.1.wav"), recording) << command;
  }
}

TEST_F(Outputs, WhatCanBeMadeAgainIsReplaced) {
  for (const char* const name : {"sd-1", "sec-5000"}) {
    shell.output_of(std::string{"hartwave report -o page.html $CAPTURES/"} + name + ".wav");
    shell.output_of(std::string{"for f in made.wav made.flac; do hartwave simulate --duration 1 -o $f "} + name +
                    "; done");
    shell.output_of("hartwave decode $CAPTURES/sd-1.wav --pcap same.pcap");
  }
  EXPECT_THAT(files(), ElementsAre("made.flac", "made.wav", "page.html", "same.pcap"));
  EXPECT_THAT(shell.output_of("hartwave decode made.wav"), HasSubstr("SEC-5000"));
  EXPECT_THAT(shell.output_of("ffprobe -v error -show_entries format_tags made.wav"), HasSubstr("synthesised"));
}

TEST_F(Outputs, AReportThatFailsOrIsStoppedLeavesTheLastGoodOne) {
  shell.output_of("hartwave report $CAPTURES/sd-1.wav -o page.html");
  const std::string page = shell.read("page.html");
  EXPECT_THAT(refusal(shell.run("ulimit -f 20; hartwave report $CAPTURES/sec-5000.wav -o page.html")),
              HasSubstr("too large"));
  shell.output_of("mkfifo endless");
  Job report = shell.start("exec hartwave report - -o page.html <> endless");
  ASSERT_TRUE(eventually([&] { return files().size() == 3; }));
  report.signal(SIGTERM);
  report.wait();
  EXPECT_EQ(shell.read("page.html"), page);
  EXPECT_THAT(files(), ElementsAre("endless", "page.html"));
}

}  // namespace
}  // namespace hartwave::testing
