// Every output against the planted truth of random stories, and against the other outputs.
// HARTWAVE_STORIES=N tells more of them.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cstdlib>
#include <random>

#include "support/broker.hpp"
#include "support/story.hpp"

namespace hartwave::testing {
namespace {

using ::testing::HasSubstr;

/// One device's `device` events.
class StateTrack {
 public:
  StateTrack(const std::string& events, const std::string& address) {
    for (const std::string& line : lines_of(where(only("device", events), "/address", address)))
      changes_.emplace_back(first_number(line, "/time"), pick(line, "/state").at(0));
  }

  [[nodiscard]] std::string at(double time_s) const {
    std::string state = "unknown";
    for (const auto& [from_s, each] : changes_) state = from_s <= time_s ? each : state;
    return state;
  }
  [[nodiscard]] int seconds_clear(double from_s, double to_s) const {
    int count = 0;
    for (int second = static_cast<int>(from_s) + 1; second < to_s; ++second) count += at(second) == "clear" ? 1 : 0;
    return count;
  }

 private:
  std::vector<std::pair<double, std::string>> changes_;
};

std::size_t alarms_in(const std::string& events) {
  return lines_of(where(where(only("episode", events), "/code", "alarm"), "/state", "begin")).size();
}

class Stories : public ::testing::TestWithParam<unsigned> {
 protected:
  std::string decode(const std::string& file, const std::string& flags, const std::string& command = "decode") {
    return shell.output_of(fmt::format("hartwave {} {} --sample-format s16 --rate 8000 {}", command, file, flags));
  }

  /// The detectors are not judged for being clear in the `gap_s` from `cut_s` on, or soon after.
  void expect_truth(const std::string& events, const std::string& text, double cut_s = 0, double gap_s = 0) const {
    const bool is_healthy = story.trouble == "none";
    // Without command 48, nothing that an Observer-i sends is sure to show an alarm.
    const bool is_all_known = std::ranges::all_of(story.detectors, &Story::Detector::can_be_clear);
    EXPECT_EQ(text.find("Nothing wrong") != std::string::npos, is_healthy && is_all_known && gap_s == 0) << text;
    for (const Story::Detector& detector : story.detectors) {
      const bool is_hit = !is_healthy && (story.is_of_all || &detector == story.detectors.data());
      const StateTrack track{events, detector.address};
      for (int second = 25; second < Story::kLengthS - 8; ++second) {
        const bool is_troubled = is_hit && second > story.start_s + story.allowance_s && second < story.end_s;
        const bool is_unheard = second > cut_s && second < cut_s + gap_s;
        // A detector that was off warms up for half a minute.
        const bool may_lag = (is_hit && second >= story.start_s && second < story.end_s + 35 + story.allowance_s) ||
                             (gap_s > 0 && second >= cut_s && second < cut_s + gap_s + story.allowance_s);
        if (is_troubled || is_unheard || !detector.can_be_clear) {
          ASSERT_NE(track.at(second), "clear") << detector.address << " at " << second << '\n' << text;
        } else if (!may_lag) {
          ASSERT_EQ(track.at(second), "clear") << detector.address << " at " << second << '\n' << text;
        }
      }
    }
    const bool is_gas = story.trouble.ends_with("alarm") || story.trouble == "over range";
    EXPECT_EQ(alarms_in(events), is_gas && story.is_alarm_read ? 1U : 0U) << text;
  }

  void expect_same_in_mqtt(const std::string& events) {
    Broker broker{shell};
    broker.start();
    const std::string session = broker.subscriber("-c -i desk -t 'p/devices/#'");
    shell.output_of(session + " -E");
    decode("all.raw", "--episodes --mqtt 127.0.0.1:" + broker.port() + "/p");
    const Strings messages = lines_of(shell.run(session + " -W 1").out);
    ASSERT_GE(messages.size(), story.detectors.size());
    for (const std::string& message : messages) {
      const std::string state = pick(message, "/state").at(0);
      if (state == "unknown") continue;
      EXPECT_EQ(state, StateTrack(events, pick(message, "/address").at(0)).at(first_number(message, "/time")))
          << message;
    }
    EXPECT_EQ(pick(messages.back(), "/state").at(0), "unknown");
  }

  const Story story{GetParam()};
  Shell shell;
};

TEST_P(Stories, AreToldTrulyAndAlikeByEveryOutput) {
  SCOPED_TRACE(story.description);
  shell.write("all.raw", story.audio(0, Story::kLengthS));
  const std::string events = decode("all.raw", "--episodes --format json");
  const std::string text = decode("all.raw", "--episodes");
  expect_truth(events, text);

  shell.write("all.csv", decode("all.raw", "--episodes --format csv"));
  EXPECT_EQ(lines_of(shell.output_of(
                "sqlite3 :memory: '.import --csv all.csv e' \"SELECT state FROM e WHERE event = 'device'\"")),
            pick(only("device", events), "/state"));
  const std::string page = decode("all.raw", "-o - | grep '^{.record.:.talkers'", "report");
  EXPECT_EQ(page.find("Nothing wrong") == std::string::npos, text.find("Nothing wrong") == std::string::npos);
  for (const Story::Detector& detector : story.detectors) {
    const std::string last = StateTrack{events, detector.address}.at(Story::kLengthS);
    EXPECT_THAT(text, HasSubstr(detector.address + ": " + last + " at the end"));
    EXPECT_THAT(page, ::testing::ContainsRegex(detector.address + R"(","profile":"[^"]*","state":")" + last));
  }
  expect_same_in_mqtt(events);

  // The recorder starts a new file anywhere, even within a frame, or is off for a while.
  std::mt19937 random{GetParam()};
  const double cut_s = story.start_s + 20 + static_cast<double>(random() % 30'000) / 1000;
  const double gap_s = random() % 3 == 0 ? 20 : 0;
  shell.write("1.raw", story.audio(0, cut_s));
  shell.write("2.raw", story.audio(cut_s + gap_s, Story::kLengthS));
  for (const auto& [file, start_s] : {std::pair{"1.raw", 0.0}, std::pair{"2.raw", cut_s + gap_s}}) {
    decode(file, fmt::format("--journal j.db --start-time 2027-03-04T12:{:02}:{:06.3f}Z",
                             static_cast<int>(start_s / 60), std::fmod(start_s, 60)));
  }
  const std::string history = shell.output_of("hartwave history j.db --format json");
  SCOPED_TRACE(fmt::format("cut at {} for {}", cut_s, gap_s));
  expect_truth(history, shell.output_of("hartwave history j.db"), cut_s, gap_s);
  EXPECT_EQ(lines_of(shell.output_of("sqlite3 j.db 'SELECT state FROM states'")),
            pick(only("device", history), "/state"));
}

unsigned story_count() {
  const char* const count = std::getenv("HARTWAVE_STORIES");
  return count != nullptr ? std::stoul(count) : Story::kinds_of_trouble();
}

INSTANTIATE_TEST_SUITE_P(Seeded, Stories, ::testing::Range(0U, story_count()));

}  // namespace
}  // namespace hartwave::testing
