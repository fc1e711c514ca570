// The events and their order, whatever the blocks.
#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "formats/renderer.hpp"
#include "hartwave/analysis/analyser.hpp"
#include "io/input.hpp"
#include "support/events.hpp"
#include "support/wire.hpp"

namespace hartwave {
namespace {

using namespace hartwave::testing;
using test::Samples;
using test::Wire;
using ::testing::HasSubstr;
using ::testing::IsSupersetOf;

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

constexpr int kRateHz = 16000;
const dsp::LoopFaults kGoodLine{.ebn0_db = 35};

Bytes request() { return test::sealed("82 A1 B5 00 02 04 01 00"); }
Bytes reply() { return test::sealed("86 A1 B5 00 02 04 01 07 00 00 A1 40 60 00 00"); }

Wire polled(Wire wire = {}, int times = 5, double reply_after_s = 0.04) {
  for (int i = 0; i < times; ++i) wire.send(request()).pause(reply_after_s).send(reply()).pause(0.1);
  return wire;
}

Samples sent_by(dsp::Transmitter sender) {
  sender.peak = 0.2;
  return polled({.transmitter = sender}).through(kGoodLine);
}

Samples with_faults(dsp::LoopFaults faults) {
  faults.ebn0_db = faults.ebn0_db.value_or(35);
  return polled({.transmitter = {.peak = 0.05}}).through(faults);
}

Samples in_a_plant(dsp::LoopFaults faults) {
  faults.ebn0_db = 30;
  return polled(Wire{.transmitter = {.peak = 0.03}}.pause(1.5), 9).through(faults);
}

Samples with_spoilt_replies(const std::function<void(Samples&)>& spoil) {
  Wire wire;
  for (int i = 0; i < 5; ++i) {
    Samples burst = dsp::modulate(link::with_preambles(reply()), kRateHz, wire.transmitter);
    spoil(burst);
    wire.send(request()).pause(0.04).add(burst).pause(0.1);
  }
  return wire.through(kGoodLine);
}

Samples with_hum() { return with_faults({.tones = dsp::mains_hum(50, 20)}); }

Samples overdriven() {
  Samples samples = polled().through({.ebn0_db = 50});
  for (float& sample : samples) sample = std::clamp(6 * sample, -1.0F, 1.0F);
  return samples;
}

Samples unanswered() { return polled({}, 1).send(request()).pause(0.31).send(request()).pause(2).through(kGoodLine); }

Samples with_collisions() {
  const Samples other = dsp::modulate(link::with_preambles(request()), kRateHz, {.peak = 0.1, .mark_hz = 1207});
  return with_spoilt_replies([&](Samples& burst) {
    for (std::size_t i = 0; i < other.size(); ++i) burst.at(i + 700) += other[i];
  });
}

Samples with_stuck_carrier() {
  Wire wire = polled({}, 2).send(request()).pause(0.04);
  wire.transmitter.tail_bits = 3000;
  return wire.send(reply()).through(kGoodLine);
}

Samples with_cut_carrier() {
  const auto cut = [](Samples& burst) { burst.resize(burst.size() - 2 * kRateHz / 1200); };
  return polled({.transmitter = {.peak = 0.2, .tail_bits = 0}, .spoil = cut}).through(kGoodLine);
}

Samples with_a_neighbour() {
  Wire ours;
  Wire theirs{.transmitter = {.peak = 0.01}};
  for (int i = 0; i < 10; ++i) ours.send(request()).pause(0.03).send(reply()).pause(0.83);
  while (theirs.samples.size() < ours.samples.size()) {
    theirs.pause(0.07).send(test::sealed("81 9F 96 00 01 17 01 07 00 00 A1 42 60 00 00"));
  }
  std::ranges::transform(ours.samples, theirs.samples, ours.samples.begin(), std::plus{});
  return ours.through({.ebn0_db = 50});
}

Samples interleaved(const Samples& left, const Samples& right) {
  Samples both(2 * std::min(left.size(), right.size()));
  for (std::size_t i = 0; i < both.size(); ++i) both[i] = (i % 2 == 0 ? left : right)[i / 2];
  return both;
}

struct FaultyInput {
  const char* name;
  Strings findings;  ///< Each as its channel and its code.
  Samples (*make)();
  int channels = 1;
  bool is_live = false;
};

const std::vector<FaultyInput> kFaultyInputs{
    {"Hum", {"1 hum"}, with_hum},
    {"Clipping", {"1 clipping"}, overdriven},
    {"WeakSignal", {"1 weak-signal"}, [] { return with_faults({.ebn0_db = 6}); }},
    {"NoReply", {"1 no-reply"}, unanswered},
    {"LateReply", {"1 late-reply"}, [] { return polled({}, 5, 0.27).through(kGoodLine); }},
    {"WrongSampleRate", {"1 wrong-sample-rate"}, [] { return polled({.rate_hz = 48000}).through(kGoodLine); }},
    {"WrongBitRate", {"1 wrong-bit-rate"}, [] { return sent_by({.baud = 9600}); }},
    {"WrongFraming", {"1 wrong-framing"}, [] { return sent_by({.framing = {.parity = dsp::Parity::kEven}}); }},
    {"OffTolerance", {"1 off-tolerance"}, [] { return sent_by({.mark_hz = 1224}); }},
    {"UnsteadySender", {"1 unsteady-sender"}, [] { return sent_by({.unsteadiness = {.jitter = 0.15}}); }},
    {"StuckCarrier", {"1 stuck-carrier"}, with_stuck_carrier},
    {"CutCarrier", {"1 carrier-cut"}, with_cut_carrier},
    {"Collisions", {"1 collision"}, with_collisions},
    {"Crosstalk", {"1 crosstalk"}, with_a_neighbour},
    {"Holes",
     {"1 dropout"},
     [] { return with_spoilt_replies([](Samples& burst) { std::fill_n(&burst[1500], 48, 0); }); }},
    {"GlidingTone",
     {"1 interference"},
     [] {
       return in_a_plant({.drives = {{1500, 2000, 0, 60}}});
     }},
    {"Pulses",
     {"1 noise"},
     [] {
       return in_a_plant({.pulses = {{300, 15}}});
     }},
    {"OtherData",
     {"1 no-frames"},
     [] {
       return Wire{}
           .add(dsp::modulate(test::bytes_of("48 45 4C 4C 4F 20 57 4F 52 4C 44"), kRateHz, {}))
           .pause(1)
           .samples;
     }},
    {"LiveSilence", {"1 no-signal"}, [] { return polled(Wire{}.pause(11), 1).through(kGoodLine); }, 1, true},
    {"TwoChannels", {"1 hum", "2 no-reply"}, [] { return interleaved(with_hum(), unanswered()); }, 2},
};

/// The events as JSON lines. `next_length` gives each block's length, in samples of one channel.
std::string analyse(const FaultyInput& input, std::span<const float> samples,
                    const std::function<std::size_t()>& next_length) {
  std::string lines;
  const auto renderer = make_json_renderer();
  Analyser analyser{{kRateHz, input.channels}, {}, {}, [&](const Event& event) { renderer->render(event, lines); }};
  if (input.is_live) analyser.go_live();
  while (!samples.empty()) {
    const std::size_t count = std::min(samples.size(), next_length() * input.channels);
    analyser.push({.samples = samples.first(count)});
    samples = samples.subspan(count);
  }
  static_cast<void>(analyser.finish());
  return lines;
}

Strings findings_in(const std::string& events) {
  Strings findings;
  for (const std::string& line : lines_of(events)) {
    if (pick(line, "/event").at(0) == "finding")
      findings.push_back(pick(line, "/channel").at(0) + ' ' + pick(line, "/code").at(0));
  }
  return findings;
}

class Findings : public ::testing::TestWithParam<std::size_t> {};

TEST_P(Findings, HaveTheSameTimeAndTextForAnyBlockSize) {
  const FaultyInput& input = kFaultyInputs[GetParam()];
  const Samples samples = input.make();
  const std::string whole = analyse(input, samples, [&] { return samples.size(); });
  EXPECT_THAT(findings_in(whole), IsSupersetOf(input.findings));

  // The diagnosis works in windows of 4096 samples at this rate.
  for (const std::size_t length : {1, 160, 4096, 4097}) {
    EXPECT_EQ(analyse(input, samples, [&] { return length; }), whole) << "in blocks of " << length;
  }
  std::mt19937 random{1};
  const auto any_length = [&] {
    const std::size_t limit = std::size_t{2} << random() % 14;
    return random() % limit;
  };
  EXPECT_EQ(analyse(input, samples, any_length), whole) << "in blocks of random lengths, 0 among them";
}

INSTANTIATE_TEST_SUITE_P(Faults, Findings, ::testing::Range<std::size_t>(0, kFaultyInputs.size()),
                         [](const auto& each) { return kFaultyInputs[each.param].name; });

}  // namespace
}  // namespace hartwave
