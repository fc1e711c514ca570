// `listen` through a hardware modem, and through HART-IP.
#include <gmock/gmock.h>

#include <csignal>
#include <regex>

#include "support/events.hpp"
#include "support/terminals.hpp"

namespace hartwave::testing {
namespace {

using ::testing::Contains;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

bool comes_to_say(const std::function<std::string()>& text, const std::string& words) {
  return eventually([&] { return text().find(words) != std::string::npos; });
}

TEST(FrameTap, AModemIsHeardIsSentNothingAndMayBeUnplugged) {
  Shell shell;
  auto modem = std::make_unique<Terminal>();
  shell.output_of("ln -s " + modem->path() + " modem");
  Job listener = shell.start("exec hartwave listen --loop serial:modem --format json");
  const auto out = [&] { return listener.out(); };
  const auto err = [&] { return listener.err(); };
  const std::string request{"\xFF\xFF\xFF\x82\xA1\xB5\x00\x00\x64\x30\x00\xC2", 12};
  ASSERT_TRUE(comes_to_say(err, "listening to"));
  modem->type(request + std::string{"\xFF\xFF\xFF\x86\xA1\xB5\x00\x00\x64\x30\x04\x00\x10\x00\x04\xD6", 16} + request);
  ASSERT_TRUE(comes_to_say(out, "has stopped answering")) << out();
  EXPECT_EQ(modem->take(), "");

  // Its number may go to another test's terminal.
  shell.output_of("rm modem");
  modem.reset();
  ASSERT_TRUE(comes_to_say(err, "has disappeared"));
  modem = std::make_unique<Terminal>();
  shell.output_of("ln -s " + modem->path() + " modem");
  ASSERT_TRUE(comes_to_say(err, "is back"));
  modem->type(request);
  ASSERT_TRUE(eventually([&] { return ok_frames(out()).size() == 4; }));
  listener.signal(SIGINT);
  const Outcome outcome = listener.wait();
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(pick(where(outcome.out, "/state", "begin"), "/code"), ElementsAre("alarm", "no-reply", "not-listening"));
  EXPECT_THAT(pick(outcome.out, "/utc"), Each(HasSubstr("Z")));
}

TEST(FrameTap, ALivePageWhoseModemIsUnpluggedShowsNothingAsClear) {
  Shell shell;
  auto modem = std::make_unique<Terminal>();
  shell.output_of("ln -s " + modem->path() + " modem");
  const Job listener = shell.start("exec hartwave listen --loop serial:modem --web 0");
  ASSERT_TRUE(comes_to_say([&] { return listener.err(); }, "the page is at"));
  std::smatch url;
  const std::string said = listener.err();
  ASSERT_TRUE(std::regex_search(said, url, std::regex{R"(http://\S+/)"}));
  const Job browser = shell.start("exec curl -sN --noproxy '*' " + url.str() + "events");
  const auto comes_to_show = [&](const std::string& words, const std::string& other_words) {
    return eventually([&] {
      const std::string records = browser.out();
      const std::size_t start = records.rfind(R"({"record":"talkers")");
      const std::string latest = start == std::string::npos ? "" : records.substr(start);
      return latest.find(words) != std::string::npos && latest.find(other_words) != std::string::npos;
    });
  };
  modem->type({"\xFF\xFF\xFF\x86\xA1\xB5\x00\x00\x64\x01\x07\x00\x00\xA1\x00\x00\x00\x00\x51", 19});
  ASSERT_TRUE(comes_to_show(R"("state":"clear")", "Nothing wrong")) << browser.out();
  shell.output_of("rm modem");
  modem.reset();
  EXPECT_TRUE(comes_to_show(R"("state":"unknown")", "\"hartwave was listening for")) << browser.out();
  EXPECT_TRUE(eventually([&] { return std::regex_search(browser.out(), std::regex{R"(listening for [1-7]\d[. ])"}); }));
}

TEST(FrameTap, AHartIpServerIsSubscribedTo) {
  Shell shell;
  shell.write("burst.toml", "version = 1\n[[device]]\nsettings = { burst_control = 'on' }\n");
  Job bridge =
      shell.start("exec hartwave bridge --loop sim:transmitter --scenario burst.toml --hart-ip 0 --subscribers-only");
  ASSERT_TRUE(comes_to_say([&] { return bridge.err(); }, "127.0.0.1:"));
  std::smatch place;
  const std::string said = bridge.err();
  ASSERT_TRUE(std::regex_search(said, place, std::regex{R"(127\.0\.0\.1:\d+)"}));

  Job listener = shell.start("exec hartwave listen --format json --loop hart-ip:" + place.str());
  ASSERT_TRUE(eventually([&] { return ok_frames(listener.out()).size() >= 2; })) << listener.err();
  bridge.signal(SIGKILL);
  ASSERT_TRUE(comes_to_say([&] { return listener.out(); }, "not-listening"));
  listener.signal(SIGINT);
  const Outcome outcome = listener.wait();
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(pick(only("frame", outcome.out), "/kind"), Each("burst"));
  EXPECT_THAT(pick(where(outcome.out, "/state", "open"), "/code"), Contains("not-listening"));
}

}  // namespace
}  // namespace hartwave::testing
