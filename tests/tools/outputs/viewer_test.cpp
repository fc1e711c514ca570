// The live page's parts that its tests in a browser, in tests/page, cannot push far enough.
#include <gtest/gtest.h>

#include "web/feed.hpp"
#include "web/host_check.hpp"

namespace hartwave {
namespace {

std::vector<std::string> read_all(Feed& feed, std::uint64_t& place) {
  std::vector<std::string> texts;
  for (auto records = feed.read(place, {}); records && !records->empty(); records = feed.read(place, {})) {
    for (const Feed::Record& record : *records) texts.push_back(*record);
  }
  return texts;
}

TEST(Feed, DropsOldFramesForAReaderThatIsStuckButKeepsTheFindings) {
  Feed feed;
  std::uint64_t place = 0;
  feed.add(LiveRecords::kSource, "start");
  EXPECT_EQ(read_all(feed, place), std::vector<std::string>{"start"});

  feed.add(LiveRecords::kFinding, "hum");
  for (int number = 1; number <= 20'000; ++number)
    feed.add(LiveRecords::kFrame, std::to_string(number).append(1000, ' '));
  const std::vector<std::string> texts = read_all(feed, place);
  ASSERT_GT(texts.size(), 1000U);
  EXPECT_LT(texts.size(), 5000U);
  EXPECT_EQ(texts.front(), "hum");
  EXPECT_EQ(std::stoi(texts.back()), 20'000);

  std::uint64_t newcomer = 0;
  EXPECT_EQ(read_all(feed, newcomer).front(), "start");
  feed.close();
  EXPECT_FALSE(feed.read(place, std::chrono::hours{1}));
}

TEST(HostCheck, AnswersOnlyNamesThatNoSiteCanOwn) {
  for (const char* host : {"127.0.0.1:8080", "LocalHost", "[::1]:80"})
    EXPECT_TRUE(is_own_host(host, "127.0.0.1")) << host;
  for (const char* host :
       {"", ":80", "localhost:x", "site.example", "localhost.site.example", "127.0.0.1.site.example"}) {
    EXPECT_FALSE(is_own_host(host, "127.0.0.1")) << host;
    EXPECT_FALSE(is_own_host(host, "0.0.0.0")) << host;
  }
  for (const char* host : {"192.0.2.7:8080", "[2001:db8::7]:8080", "bench", "bench.local:8080"}) {
    EXPECT_FALSE(is_own_host(host, "127.0.0.1")) << host;
    EXPECT_TRUE(is_own_host(host, "0.0.0.0")) << host;
  }
  EXPECT_TRUE(is_own_host("Bench.plant.example:8080", "bench.plant.example"));
}

}  // namespace
}  // namespace hartwave
