#include <gmock/gmock.h>

#include <csignal>
#include <regex>

#include "support/broker.hpp"

namespace hartwave::testing {
namespace {

class LiveCommand : public ::testing::TestWithParam<const char*> {};

TEST_P(LiveCommand, GivesTheSameFramesToEveryOutput) {
  Shell shell;
  Broker broker{shell};
  broker.start();
  const std::string subscriber = broker.subscriber("-c -i room -t plant/events");
  shell.output_of(subscriber + " -E");
  Job job = shell.start(std::string{"exec hartwave "} + GetParam() +
                        " --loop sim:sd-1 --web 0 --journal j.db --pcap live.pcap --mqtt 127.0.0.1:" + broker.port() +
                        "/plant");
  std::string said;
  std::smatch page;
  ASSERT_TRUE(eventually([&] { return std::regex_search(said = job.err(), page, std::regex{"http://[0-9.:]+/"}); }))
      << said;
  const Job browser = shell.start("exec curl -sN " + page.str() + "events");
  ASSERT_TRUE(eventually([&] { return browser.out().find(R"("kind":"reply")") != std::string::npos; }))
      << browser.out();
  job.signal(SIGINT);
  const Outcome outcome = job.wait();
  EXPECT_EQ(outcome.status, 0) << outcome.err;

  const auto replies_in = [](const std::string& events) { return ok_frames(where(events, "/kind", "reply")); };
  const std::string kept = shell.output_of("hartwave history j.db --frames --format json");
  const Strings replies = replies_in(kept);
  ASSERT_FALSE(replies.empty());
  EXPECT_EQ(replies_in(shell.output_of("hartwave decode live.pcap --format json")), replies);
  const Job room = shell.start("exec " + subscriber);
  EXPECT_TRUE(eventually([&] { return room.out().ends_with('\n') && replies_in(room.out()) == replies; }))
      << room.out();

  // Wireshark finds a request before each reply.
  const Strings types = lines_of(shell.output_of("tshark -r live.pcap -T fields -e hart_ip.message_type"));
  EXPECT_EQ(types.at(0), "0");
  EXPECT_EQ(std::ranges::count(types, "1"), std::ssize(replies));
  EXPECT_EQ(std::search_n(types.begin(), types.end(), 2, "1"), types.end());
}

TEST(BridgeJournal, HasNoDeviceWhereTheBridgeOnlySearched) {
  Shell shell;
  Job bridge = shell.start("exec hartwave bridge --loop sim:sd-1@1 --hart-ip 0 --journal j.db");
  const std::string searches = "hartwave history j.db --frames --format json --device 0 --kind request | wc -l";
  ASSERT_TRUE(eventually([&] { return std::stoi(shell.run(searches).out) >= 2; }));
  bridge.signal(SIGINT);
  EXPECT_EQ(bridge.wait().status, 0);
  EXPECT_THAT(shell.output_of("hartwave history j.db"), ::testing::Not(::testing::HasSubstr("address 0")));
}

TEST(OutputFiles, ThatAreTheSameAreRefusedBeforeAnyIsMade) {
  Shell shell;
  for (const std::string flags : {"--pty x --pcap ./x", "--pty p --journal x --pcap x", "--pty x --journal x"}) {
    EXPECT_THAT(refusal(shell.run("hartwave bridge --loop sim " + flags)), ::testing::HasSubstr("need separate files"));
    EXPECT_FALSE(exists(shell.path("x")));
  }
}

INSTANTIATE_TEST_SUITE_P(Masters, LiveCommand,
                         ::testing::Values("read --every 0.2", "gateway --tcp 0", "bridge --hart-ip 0"));

}  // namespace
}  // namespace hartwave::testing
