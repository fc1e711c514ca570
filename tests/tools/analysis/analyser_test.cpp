// The order of events, whatever the blocks.
#include <gmock/gmock.h>

#include "formats/renderer.hpp"
#include "hartwave/analysis/analyser.hpp"
#include "io/input.hpp"
#include "support/events.hpp"

namespace hartwave {
namespace {

using namespace hartwave::testing;
using ::testing::HasSubstr;

/// Two captures side by side, with a dropout reported in the middle.
std::string analyse_two_loops(std::size_t block_samples) {
  constexpr std::size_t kLength = 24000;
  std::vector<float> interleaved(2 * kLength);
  std::size_t channel = 0;
  for (const char* const name : {"/captures/sd-1.wav", "/captures/sec-5000.wav"}) {
    const auto file = open_recording_file(std::make_unique<Input>(std::string{HARTWAVE_SOURCE_DIR} + name), {});
    const std::span<const float> samples = file->read().samples;
    for (std::size_t i = 0; i < std::min(kLength, samples.size()); ++i) interleaved[2 * i + channel] = samples[i];
    ++channel;
  }

  std::string lines;
  const auto renderer = make_json_renderer();
  Analyser analyser{{8000, 2}, {}, {}, [&](const Event& event) { renderer->render(event, lines); }};
  for (std::size_t at = 0; at < kLength; at += block_samples) {
    const std::size_t length = std::min(block_samples, kLength - at);
    AudioBlock block{.samples = std::span{interleaved}.subspan(2 * at, 2 * length)};
    if (at <= kLength / 2 && kLength / 2 < at + length) block.dropouts = {{kLength / 2, 80}};
    analyser.push(block);
  }
  static_cast<void>(analyser.finish());
  return lines;
}

TEST(Analyser, GivesTheSameEventsForAnyBlockSize) {
  const std::string whole = analyse_two_loops(24000);
  EXPECT_GT(ok_frames(whole).size(), 10U);
  for (const std::size_t block_samples : {1, 7, 160, 4097}) EXPECT_EQ(analyse_two_loops(block_samples), whole);
}

TEST(Analyser, MergesLoopsAndFindingsInOrderOfTime) {
  const std::string events = analyse_two_loops(160);
  EXPECT_TRUE(std::ranges::is_sorted(pick(events, "/time"), {}, [](const auto& time) { return std::stod(time); }));
  EXPECT_THAT(events, HasSubstr(R"({"event":"finding","time":1.5000,"channel":2,"code":"dropout")"));
  EXPECT_THAT(events, HasSubstr("10 ms of audio were lost"));
}

}  // namespace
}  // namespace hartwave
