#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "hartwave/link/listener.hpp"
#include "support/trial.hpp"

// The whole way from samples to frames, over modelled loops.

namespace hartwave::test {
namespace {

using link::HeardFrame;
using link::Integrity;
using link::Problem;
using testing::ElementsAre;
using testing::IsEmpty;

void differentiate(std::vector<float>& samples) {
  std::adjacent_difference(samples.begin(), samples.end(), samples.begin());
}

// 12 dB between the tones, at 16 kHz.
void tilt_up(std::vector<float>& samples) {
  differentiate(samples);
  differentiate(samples);
}

void step_gain(std::vector<float>& samples) {
  for (std::size_t i = 0; i < samples.size(); ++i) samples[i] *= i / 1450 % 2 == 0 ? 1.0F : 0.1F;
}

void step_dc(std::vector<float>& samples) {
  for (std::size_t i = 1500; i < 4000; ++i) samples[i] += 2;
}

void drop_a_sample(std::vector<float>& samples) { samples.erase(samples.begin() + 2500); }

struct Condition {
  const char* name;
  Trial trial;
  int least_recovered = 20;
};

const std::vector<Condition> kConditions{
    {"Clean", {}},
    {"FromTheFirstSample", {.lead_in_s = 0, .faults = {.ebn0_db = 12}}},
    {"Rate8k", {.sample_rate_hz = 8000, .tolerance = 0.01, .faults = {.ebn0_db = 10}}},
    {"Rate44k", {.frames = 5, .sample_rate_hz = 44100, .faults = {.ebn0_db = 10}}, 5},
    {"Rate192k", {.frames = 3, .sample_rate_hz = 192000, .faults = {.ebn0_db = 10}}, 3},
    {"ShortFrames", {.data_bytes = 0, .tolerance = 0.01, .faults = {.ebn0_db = 8.5}}, 19},
    {"LongestFrames", {.frames = 3, .data_bytes = 255, .tolerance = 0.01, .faults = {.ebn0_db = 10}}, 3},
    {"ZerosOverALongCable",
     {.frames = 3, .data_bytes = 255, .fill = 0, .faults = {.cable_rc_s = 250e-6, .ebn0_db = 15}},
     3},
    {"TwoPreambles", {.preambles = 2, .transmitter = {.lead_bits = 1}, .faults = {.ebn0_db = 11}}},
    {"TwoPercentFast", {.transmitter = {.baud = 1224}, .faults = {.ebn0_db = 10}}},
    {"TwoPercentSlow", {.transmitter = {.baud = 1176}, .faults = {.ebn0_db = 10}}},
    {"GapsOfACharacter", {.tolerance = 0.01, .most_gap_bits = 11, .faults = {.ebn0_db = 11}}},
    {"Trapezoid", {.sample_rate_hz = 48000, .transmitter = {.wave = dsp::Wave::kTrapezoid}, .faults = {.ebn0_db = 10}}},
    {"Quiet", {.transmitter = {.peak = 1e-4}, .faults = {.signal_peak = 1e-4, .ebn0_db = 20}}},
    {"Clipped", {.sample_rate_hz = 48000, .faults = {.ebn0_db = 25, .clip_db = 20}}},
    {"FaintRightAfterLoud", {.pause_s = 0.004, .every_other_db = -30, .faults = {.ebn0_db = 43}}},
    {"NoPauses", {.tolerance = 0.01, .pause_s = 0, .faults = {.ebn0_db = 11}}},
    {"Hum", {.faults = {.ebn0_db = 11, .tones = dsp::mains_hum(60, 40)}}},
    {"ToneAtTheSpace", {.faults = {.ebn0_db = 12, .tones = {{2200, 6}}}}},
    {"ToneAtTheMark", {.faults = {.ebn0_db = 20, .tones = {{1200, 0}}}}, 19},
    {"ThreeTones", {.faults = {.ebn0_db = 15, .tones = {{1050, 0}, {1730, 3}, {2410, 0}}}}},
    {"Clicks", {.sample_rate_hz = 48000, .faults = {.ebn0_db = 25, .clicks_per_s = 30}}, 19},
    {"Tilt", {.line = tilt_up, .faults = {.ebn0_db = 35}}},
    {"GainSteps", {.line = step_gain, .faults = {.ebn0_db = 40}}, 18},
    {"DcSteps", {.line = step_dc, .faults = {.ebn0_db = 30}}, 19},
    {"DroppedSamples", {.line = drop_a_sample, .faults = {.ebn0_db = 25}}},
    {"MuchAtOnce",
     {.sample_rate_hz = 48000,
      .tolerance = 0.01,
      .most_gap_bits = 2,
      .faults = {.cable_rc_s = 120e-6, .ebn0_db = 18, .tones = {{50, 30}, {1900, -3}}, .clicks_per_s = 5}},
     18},
};

class Hearing : public testing::TestWithParam<std::size_t> {};
INSTANTIATE_TEST_SUITE_P(Over, Hearing, testing::Range<std::size_t>(0, kConditions.size()),
                         [](const auto& index) { return kConditions[index.param].name; });

TEST_P(Hearing, RecoversTheFramesAndNoWrongOne) {
  const Tally counts = run(kConditions[GetParam()].trial);
  EXPECT_GE(counts.recovered(), kConditions[GetParam()].least_recovered);
  EXPECT_EQ(counts.wrong_ok + counts.wrong_repaired, 0);
}

// The gate for every change to the receiver. Raise it when the count rises.
TEST(Listener, KeepsItsCountOnRisingNoise) {
  Tally counts;
  for (const int ebn0_db : {9, 8, 7, 6, 5, 4}) {
    counts += run({.frames = 50,
                   .seed = static_cast<std::uint64_t>(ebn0_db),
                   .sample_rate_hz = 9600,
                   .tolerance = 0.01,
                   .faults = {.cable_rc_s = 65e-6, .ebn0_db = ebn0_db}});
  }
  EXPECT_GE(counts.recovered(), 173);
  EXPECT_EQ(counts.wrong_ok + counts.wrong_repaired, 0);
}

TEST(Listener, GivesTheSameFramesForAnyBlockSize) {
  const Recording recording = record(
      {.frames = 4, .sample_rate_hz = 44100, .faults = {.ebn0_db = 14, .tones = {{2000, 0}}, .clicks_per_s = 10}});
  const std::vector<HeardFrame> whole = listen(recording.samples, 44100);
  ASSERT_EQ(whole.size(), 4);
  for (const std::size_t size : {1, 7, 333, 5000}) {
    std::vector<HeardFrame> heard;
    link::Listener listener(44100, [&](const HeardFrame& frame) { heard.push_back(frame); });
    for (std::span rest{recording.samples}; !rest.empty(); rest = rest.subspan(std::min(size, rest.size()))) {
      listener.push(rest.first(std::min(size, rest.size())));
    }
    listener.finish();
    EXPECT_EQ(heard, whole) << size;
  }
}

TEST(Listener, ReportsAFrameWithin30MillisecondsOfItsLastBit) {
  for (const double ebn0_db : {8, 11, 14, 30}) {
    for (const double tail_bits : {2, 10}) {
      const Recording recording =
          record({.frames = 10, .transmitter = {.tail_bits = tail_bits}, .faults = {.ebn0_db = ebn0_db}});
      std::int64_t index = 0;
      int count = 0;
      link::Listener listener(16000, [&](const HeardFrame& frame) {
        EXPECT_LE(to_seconds(time_of_sample(index, 16000) - frame.span.end), 0.030) << ebn0_db << " dB";
        ++count;
      });
      for (; index + 8 <= std::ssize(recording.samples); index += 8) listener.push({&recording.samples[index], 8});
      EXPECT_EQ(count, 10);
    }
  }
}

/// Five preambles, and these characters with `idle_bits` before the last, at 16 kHz.
std::vector<HeardFrame> hear(const std::vector<std::uint16_t>& characters, double ebn0_db, double idle_bits = 0) {
  std::vector<float> samples(4000);
  dsp::Modulator modulator(16000);
  modulator.start_carrier(samples);
  modulator.send(Bytes(5, link::kPreamble), samples);
  for (const std::uint16_t& bits : characters) {
    if (&bits == &characters.back()) modulator.idle(idle_bits, samples);
    modulator.send_bits(bits, samples);
  }
  modulator.stop_carrier(samples);
  samples.resize(samples.size() + 1000);
  dsp::LoopModel(16000, {.ebn0_db = ebn0_db}, 1).apply(samples);
  return listen(samples, 16000);
}

std::vector<std::uint16_t> wrapped(const Bytes& bytes) {
  std::vector<std::uint16_t> characters;
  for (const std::uint8_t byte : bytes) characters.push_back(dsp::Framing{}.wrap(byte));
  return characters;
}

auto is_damaged_by(Problem problem) {
  return ElementsAre(testing::AllOf(testing::Field(&HeardFrame::integrity, Integrity::kDamaged),
                                    testing::Field(&HeardFrame::problems, ElementsAre(problem))));
}

TEST(Listener, NeverRepairsAFrameThatWasSentWrong) {
  for (const double ebn0_db : {12, 20, 60}) {
    EXPECT_THAT(hear(wrapped({0x02, 0x80, 0x00, 0x00, 0x81}), ebn0_db), is_damaged_by(Problem::kCheckByte));
    for (const auto& [place, problem] : {std::pair{9, Problem::kParity}, {10, Problem::kFraming}}) {
      std::vector<std::uint16_t> characters = wrapped({0x02, 0x80, 0x00, 0x00, 0x82});
      characters[2] ^= 1U << place;
      EXPECT_THAT(hear(characters, ebn0_db), is_damaged_by(problem)) << ebn0_db << " dB";
    }
  }
}

TEST(Listener, TellsALostCarrierFromAGap) {
  EXPECT_THAT(hear(wrapped({0x02, 0x80, 0x00, 0x05, 0x11}), 30), is_damaged_by(Problem::kTruncated));
  EXPECT_THAT(hear(wrapped({0x02, 0x80, 0x00, 0x00, 0x82}), 30, 20), is_damaged_by(Problem::kGap));
}

TEST(Listener, FindsNoFramesInNoiseOrInATune) {
  std::vector<float> samples(300000);
  dsp::LoopModel(9600, {.ebn0_db = 0, .clicks_per_s = 3}, 1).apply(samples);
  std::mt19937 random{1};
  for (std::size_t note = 0; note < 300; ++note) {
    const double radians = 2 * std::numbers::pi * 600 * std::pow(2, static_cast<double>(random() % 28) / 12) / 9600;
    for (int i = 0; i < 800; ++i) samples.push_back(static_cast<float>(std::sin(radians * i) * std::exp(-i / 500.0)));
  }
  EXPECT_THAT(listen(samples, 9600), IsEmpty());
}

}  // namespace
}  // namespace hartwave::test
