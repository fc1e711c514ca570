// The parts between a sound card and its user, with no card.
#include <gmock/gmock.h>

#include <cmath>
#include <numeric>
#include <thread>

#include "io/capture_buffer.hpp"
#include "io/level_meter.hpp"
#include "io/loss_counter.hpp"
#include "io/open_loop.hpp"
#include "io/sound_card.hpp"
#include "master/medium.hpp"
#include "support/events.hpp"
#include "support/failure_of.hpp"

namespace hartwave {
namespace {

using namespace hartwave::testing;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(Ring, CarriesEveryItemInOrderBetweenThreads) {
  std::vector<int> sent(20'000);
  std::iota(sent.begin(), sent.end(), 0);
  Ring<int> ring{997};
  std::thread producer{[&] {
    for (std::span<const int> rest = sent; !rest.empty(); std::this_thread::yield()) {
      rest = rest.subspan(ring.push(rest.first(std::min<std::size_t>(rest.size(), 613))));
    }
  }};
  std::vector<int> received(sent.size());
  for (std::span<int> rest = received; !rest.empty(); std::this_thread::yield()) rest = rest.subspan(ring.pop(rest));
  producer.join();
  EXPECT_EQ(received, sent);
}

TEST(CaptureBuffer, PutsSilenceInPlaceOfWhatDidNotFit) {
  CaptureBuffer buffer{2, 4};
  buffer.put(std::vector<float>{1, -1, 2, -2, 3, -3}, false);
  buffer.put(std::vector<float>{4, -4, 5, -5}, false);
  EXPECT_THAT(buffer.take().samples, ElementsAre(1, -1, 2, -2, 3, -3));

  buffer.put(std::vector<float>{6, -6}, false);
  const AudioBlock block = buffer.take();
  EXPECT_THAT(block.samples, ElementsAre(0, 0, 0, 0, 6, -6));
  EXPECT_THAT(block.dropouts, ElementsAre(Dropout{.at_sample = 3, .lost_samples = 2}));
}

TEST(CaptureBuffer, PassesOnTheDriversOverflow) {
  CaptureBuffer buffer{1, 8};
  buffer.put(std::vector<float>{1, 2}, false);
  buffer.put(std::vector<float>{3}, true);
  EXPECT_THAT(buffer.take().dropouts, ElementsAre(Dropout{.at_sample = 2}));
}

TEST(LevelMeter, ShowsThePeakAndWarnsOfClipping) {
  LevelMeter meter{{.sample_rate_hz = 8000}};
  EXPECT_THAT(meter.push(std::vector<float>(800, -0.1F)).value_or(""), HasSubstr("-20 dBFS"));
  EXPECT_EQ(meter.push(std::vector<float>(1, 1.0F)), std::nullopt);
  EXPECT_THAT(meter.push(std::vector<float>(799)).value_or(""), HasSubstr("clipping"));
  EXPECT_THAT(meter.push(std::vector<float>(800)).value_or(""), HasSubstr("silence"));
}

TEST(SoundCard, IsChosenByNumberNameOrPart) {
  const std::vector<SoundCard> cards = {{.number = 0, .name = "HDMI 2", .output_channels = 2},
                                        {.number = 1, .name = "USB Audio", .input_channels = 2},
                                        {.number = 2, .name = "USB Audio 3", .input_channels = 2},
                                        {.number = 4, .name = "pulse", .input_channels = 2, .is_default_input = true}};
  const auto input = [&](const char* name) { return choose_sound_card(cards, name, Direction::kInput).number; };
  EXPECT_EQ(input(""), 4);
  EXPECT_EQ(input("2"), 2);
  EXPECT_EQ(input("USB Audio"), 1);
  EXPECT_EQ(input("audio 3"), 2);
  EXPECT_THAT(failure_of([&] { input("usb"); }),
              HasSubstr(R"(could be sound card "USB Audio" or "USB Audio 3": give more)"));
  EXPECT_THAT(failure_of([&] { input("hdmi"); }), HasSubstr("no sound card with an input is called \"hdmi\""));
  EXPECT_THAT(failure_of([&] { input("3"); }), HasSubstr("is called \"3\""));
}

SoundCard usb_card(int place, const std::string& socket = "") {
  return {.number = place,
          .name = "USB Audio (hw:" + std::to_string(place) + ",0)",
          .input_channels = 1,
          .output_channels = 1,
          .socket = socket};
}

TEST(SoundCard, MayBeOneForInputAndAnotherForOutput) {
  const std::vector cards{usb_card(1), usb_card(2), {.number = 3, .name = "Speaker", .output_channels = 2}};
  const auto numbers = [&](const char* names) {
    const auto [input, output] = choose_sound_cards(cards, names);
    return std::pair{input.number, output.number};
  };
  EXPECT_EQ(numbers("hw:2,0"), std::pair(2, 2));
  EXPECT_EQ(numbers("hw:1,0,hw:2,0"), std::pair(1, 2));
  EXPECT_EQ(numbers("hw:2,0,speaker"), std::pair(2, 3));
  EXPECT_THAT(failure_of([&] { numbers("hw:1,0,horn"); }), HasSubstr("with an output is called \"horn\""));
}

TEST(SoundCard, IsNeverMistakenForAnotherOfItsModel) {
  const auto found = [](const std::vector<SoundCard>& before, const std::vector<SoundCard>& after) {
    const SoundCard* const card = CardFinder{before.front(), before}.find_in(after);
    return card == nullptr ? -1 : card->number;
  };
  EXPECT_EQ(found({usb_card(1)}, {usb_card(2)}), 2);
  EXPECT_EQ(found({usb_card(1), usb_card(2)}, {usb_card(2)}), -1);
  EXPECT_EQ(found({usb_card(1), usb_card(2)}, {usb_card(2), usb_card(1)}), 1);
  EXPECT_EQ(found({usb_card(1)}, {usb_card(2), usb_card(3)}), -1);
  // Where the socket is known it decides, even if the two have changed numbers.
  EXPECT_EQ(found({usb_card(1, "left"), usb_card(2, "right")}, {usb_card(1, "right"), usb_card(2, "left")}), 2);
  EXPECT_EQ(found({usb_card(1, "left")}, {usb_card(1, "right")}), -1);
}

TEST(SoundCard, ThatAnotherProgramHasIsCalledBusy) {
  Shell shell;
  shell.output_of(R"(
    mkdir -p proc/asound/card1/pcm0c/sub0 proc/asound/card2/pcm0c/sub0 sys/class/sound/card2 sys/devices/usb1/1-4
    ln -s ../../../devices/usb1/1-4 sys/class/sound/card2/device
    printf ' 1 [CODEC   ]: USB-Audio - Codec\n 2 [Tap     ]: USB-Audio - Loop Tap\n' > proc/asound/cards
    printf 'card: 2\nname: USB Audio\n' > proc/asound/card2/pcm0c/info
    echo closed > proc/asound/card1/pcm0c/sub0/status
    echo 'state: RUNNING' > proc/asound/card2/pcm0c/sub0/status)");
  std::vector cards{usb_card(1)};
  add_alsa_facts(cards, shell.path(""));
  EXPECT_THAT(cards.at(1).socket, ::testing::EndsWith("1-4"));
  EXPECT_EQ(choose_sound_card(cards, "hw:1", Direction::kInput).number, 1);
  EXPECT_THAT(failure_of([&] { static_cast<void>(choose_sound_card(cards, "tap", Direction::kInput)); }),
              HasSubstr("\"Loop Tap: USB Audio (hw:2,0)\" is busy"));
}

TEST(Loop, NeverHoldsBackAMediumWithAClockOfItsOwn) {
  struct FastCard : Medium {
    void attach(link::Station& /*station*/) override {}
    void step() override { time += std::chrono::hours{1}; }
    [[nodiscard]] Time now() const override { return time; }
    Time time;
  };
  const auto loop = loop_on(std::make_unique<FastCard>(), {}, {.is_real_time = true});
  loop->idle(std::chrono::hours{24});
  EXPECT_EQ(loop->now(), Time{std::chrono::hours{24}});
}

TEST(LossCounter, FindsLostSamplesButNotLateOnesOrDrift) {
  const auto losses = [](const std::function<Duration(int)>& delay_of) {
    LossCounter counter;
    int count = 0;
    for (int block = 0; block < 6000; ++block)
      count +=
          counter.count(std::chrono::milliseconds{10}, Time{block * std::chrono::milliseconds{10} + delay_of(block)})
              ? 1
              : 0;
    return count;
  };
  EXPECT_EQ(losses([](int block) { return block * std::chrono::microseconds{5}; }), 0);
  EXPECT_EQ(losses([](int block) {
              return std::chrono::milliseconds{block >= 3000 ? std::max(0, 300 - 10 * (block - 3000)) : 0};
            }),
            0);
  EXPECT_EQ(losses([](int block) { return std::chrono::milliseconds{block >= 3050 ? 20 : 0}; }), 1);
}

}  // namespace
}  // namespace hartwave
