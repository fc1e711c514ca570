// The parts of the program whose corners are hard to reach from a command line.
#include <gmock/gmock.h>

#include <cmath>
#include <numeric>
#include <thread>

#include "audio/alsa_facts.hpp"
#include "audio/capture_buffer.hpp"
#include "audio/level_meter.hpp"
#include "audio/sound_card.hpp"
#include "events/analyser.hpp"
#include "inputs/recording.hpp"
#include "loops/loop.hpp"
#include "render/json_writer.hpp"
#include "render/renderer.hpp"
#include "support/events.hpp"
#include "system/failure.hpp"
#include "text/escape.hpp"
#include "text/hex.hpp"
#include "text/text_file.hpp"

namespace hartwave::tools {
namespace {

using namespace std::string_literals;
using namespace hartwave::testing;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

template <typename Action>
std::string failure_of(Action action) {
  try {
    action();
  } catch (const Failure& failure) {
    return failure.what();
  }
  return "no failure";
}

TEST(Hex, ReadsTheUsualSpellings) {
  for (const char* const text : {"02800A", "02 80 0a", "0x02,0x80,0X0A", "02-80-0A", "02:80:0a", "\\x02\\x80\\x0a",
                                 "2 80 a", " 0280\t0A\r\n", "02\u00A080\u00A00A"}) {
    EXPECT_EQ(parse_hex(text), (Bytes{0x02, 0x80, 0x0A})) << text;
  }
}

TEST(Hex, NamesTheWordThatItCannotRead) {
  EXPECT_EQ(failure_of([] { return parse_hex("02 8O 00"); }), "\"8O\" is not hex");
  EXPECT_EQ(failure_of([] { return parse_hex("02 0x"); }), "\"0x\" is not hex");
  EXPECT_EQ(failure_of([] { return parse_hex("028000082"); }), "\"028000082\" has an odd number of hex digits");
}

TEST(TextFile, IsTheSameInAnyUnicodeFormAndWithAnyLineEnds) {
  for (const std::string& bytes :
       {"°C\nb"s, "\xEF\xBB\xBF°C\r\nb"s, "°C\rb"s, "\xFF\xFE\xB0\0C\0\r\0\n\0b\0"s, "\xFE\xFF\0\xB0\0C\0\n\0b"s}) {
    EXPECT_EQ(normalise_text(bytes), "°C\nb");
  }
  EXPECT_EQ(normalise_text("\xFF\xFE\x3D\xD8\x25\xDD"), "\U0001F525");
}

TEST(Escape, KeepsControlCharactersFromATerminal) {
  EXPECT_EQ(printable("a\x1B[2J\n\xC2\x9B\x9B µ"), "a\\x1B[2J\\x0A\\x9B\\x9B µ");
}

TEST(Escape, KeepsACellFromBecomingAFormulaOrTwoCells) {
  EXPECT_EQ(csv_text("GD-204"), "GD-204");
  EXPECT_EQ(csv_text("=1+1"), "'=1+1");
  EXPECT_EQ(csv_text(" @A1"), "' @A1");
  EXPECT_EQ(csv_text("a,\"b\"\n"), "\"a,\"\"b\"\"\\x0A\"");
}

TEST(JsonWriter, WritesWhatAnotherParserReadsBack) {
  const std::string awkward = "\"\\\0\x1B\x7F µ\u2028"s;
  std::string line;
  JsonWriter json{line};
  json.object([&] {
    json.key("text").string(awkward);
    json.key("latin").string("\xB5");
    json.key("numbers").array([&] {
      for (const double number : {1000.0, -0.1, 1e30, std::nan(""), HUGE_VAL}) json.real(number);
    });
  });
  EXPECT_THAT(pick(line, "/text"), ElementsAre(awkward));
  EXPECT_THAT(pick(line, "/latin"), ElementsAre("µ"));
  EXPECT_THAT(pick(line, "/numbers"), ElementsAre("[1000.0,-0.1,1e+30,null,null]"));
}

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
  const auto loop = loop_on(std::make_unique<FastCard>(), {}, true);
  loop->idle(std::chrono::hours{24});
  EXPECT_EQ(loop->now(), Time{std::chrono::hours{24}});
}

TEST(Text, FoldsAtBlanksToFitATerminal) {
  std::string lines;
  make_text_renderer({.width = 32})->finding({.code = "dropout", .text = "one two three four five six seven"}, lines);
  EXPECT_EQ(lines,
            "   0.000  ! dropout: one two\n"
            "            three four five six\n"
            "            seven\n");
}

/// Two captures side by side, with a dropout reported in the middle.
std::string analyse_two_loops(std::size_t block_samples) {
  constexpr std::size_t kLength = 24000;
  std::vector<float> interleaved(2 * kLength);
  std::size_t channel = 0;
  for (const char* const name : {"/captures/sd-1.wav", "/captures/sec-5000.wav"}) {
    const auto file = open_recording(std::string{HARTWAVE_SOURCE_DIR} + name, {});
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
}  // namespace hartwave::tools
