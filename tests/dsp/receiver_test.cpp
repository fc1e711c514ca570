#include "hartwave/dsp/receiver.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "hartwave/dsp/loop_model.hpp"
#include "hartwave/dsp/transcriber.hpp"

namespace hartwave::dsp {
namespace {

using Bytes = std::vector<std::uint8_t>;

constexpr double kReceiverRateHz = 16000;
constexpr Time kBurstStart{std::chrono::milliseconds{500}};

Bytes random_bytes(std::size_t count) {
  std::mt19937 random{7};
  Bytes bytes(count);
  for (std::uint8_t& byte : bytes) byte = static_cast<std::uint8_t>(random());
  return bytes;
}

/// Half a second of quiet, the burst, and a little more quiet.
std::vector<float> burst(const Bytes& bytes, const Transmitter& transmitter, const LoopFaults& faults) {
  std::vector<float> samples(static_cast<std::size_t>(to_seconds(kBurstStart) * kReceiverRateHz));
  const std::vector<float> carrier = modulate(bytes, kReceiverRateHz, transmitter);
  samples.insert(samples.end(), carrier.begin(), carrier.end());
  samples.resize(samples.size() + 800);
  LoopModel(kReceiverRateHz, faults, 1).apply(samples);
  return samples;
}

/// Pushes sample by sample, and notes how far the input had got at each event.
struct EventRecorder : CharacterSink {
  explicit EventRecorder(const std::vector<float>& samples) {
    for (std::size_t i = 0; i < samples.size(); ++i) {
      input = time_of_sample(static_cast<std::int64_t>(i), kReceiverRateHz);
      receiver.push({&samples[i], 1}, *this);
    }
  }
  void carrier_on(Time /*time*/) override { on_reported = input; }
  void carrier_off(Time /*time*/) override { off_reported = input; }
  void character(const Character& character) override {
    if (character.span.start < kBurstStart) return;
    bytes.push_back(character.value());
    longest_delay = std::max(longest_delay, input - character.span.end);
  }
  [[nodiscard]] Reading reading() const { return receiver.final_reading({kBurstStart, off_reported}); }

  Receiver receiver{kReceiverRateHz};
  Time input;
  Time on_reported;
  Time off_reported;
  Bytes bytes;
  Duration longest_delay{};
};

Bytes values_of(const Reading& reading) {
  Bytes bytes;
  for (const Character& character : reading.characters) bytes.push_back(character.value());
  return bytes;
}

TEST(Receiver, ReportsCarrierAndCharactersWithinSixBits) {
  const Bytes sent = random_bytes(20);
  for (const double ebn0_db : {18, 30, 70}) {
    const EventRecorder recorder(burst(sent, {}, {.ebn0_db = ebn0_db}));
    const Time end = kBurstStart + (6 + 20 * 11 + 2) * kBitTime;
    EXPECT_EQ(recorder.bytes, sent);
    EXPECT_LE(recorder.longest_delay, 6 * kBitTime);
    EXPECT_LE(std::chrono::abs(recorder.on_reported - (kBurstStart + 3 * kBitTime)), 3 * kBitTime) << ebn0_db;
    EXPECT_LE(std::chrono::abs(recorder.off_reported - (end + 4 * kBitTime)), 4 * kBitTime) << ebn0_db;
  }
}

TEST(Receiver, TimesEachCharacterFromTheFirstSample) {
  for (const double ebn0_db : {10, 40}) {
    const Reading reading = EventRecorder(burst(random_bytes(20), {}, {.ebn0_db = ebn0_db})).reading();
    ASSERT_EQ(reading.characters.size(), 20);
    for (int i = 0; i < 20; ++i) {
      const Time start = kBurstStart + 6 * kBitTime + i * kCharacterTime;
      EXPECT_LT(std::chrono::abs(reading.characters[i].span.start - start), kBitTime / 6);
    }
  }
}

TEST(Receiver, MeasuresLevelNoiseTonesAndBitRate) {
  const Transmitter sender{.peak = 0.1, .mark_hz = 1210, .space_hz = 2181, .baud = 1189};
  for (const double ebn0_db : {10, 30}) {
    const Reading reading =
        EventRecorder(burst(random_bytes(40), sender, {.signal_peak = 0.1, .ebn0_db = ebn0_db})).reading();
    const Signal signal = reading.signal.value_or(Signal{});
    EXPECT_NEAR(signal.level_dbfs, -20, 0.5);
    EXPECT_NEAR(signal.ebn0_db, ebn0_db, 1);
    EXPECT_NEAR(signal.mark_hz, 1210, 4);
    EXPECT_NEAR(signal.space_hz, 2181, 4);
    EXPECT_NEAR(signal.baud, 1189, 1);
  }
}

TEST(Receiver, OffersRivalsInNoiseAndNoneOnACleanLine) {
  const Bytes sent = random_bytes(40);
  const Reading noisy = EventRecorder(burst(sent, {}, {.ebn0_db = 8.5})).reading();
  ASSERT_EQ(values_of(noisy), sent);
  ASSERT_FALSE(noisy.rivals.empty());
  // The cheapest is the error that parity cannot see: two neighbours swap.
  const Rival cheapest = *std::min_element(noisy.rivals.begin(), noisy.rivals.end(),
                                           [](const Rival& a, const Rival& b) { return a.cost_nats < b.cost_nats; });
  EXPECT_EQ(cheapest.flips >> std::countr_zero(cheapest.flips), 0b11);
  EXPECT_THAT(EventRecorder(burst(sent, {}, {.ebn0_db = 30})).reading().rivals, testing::IsEmpty());
}

TEST(Receiver, RefusesARateOrFramingOutOfRange) {
  EXPECT_THROW(Receiver(7999), std::invalid_argument);
  EXPECT_THROW(Receiver(std::nan("")), std::invalid_argument);
  EXPECT_THROW(Receiver(kReceiverRateHz, {.data_bits = 9}), std::invalid_argument);
}

Bytes transcribed(const std::vector<float>& samples, Framing framing) {
  Bytes bytes;
  Transcriber transcriber(kReceiverRateHz, framing,
                          [&](const Character& character) { bytes.push_back(character.value()); });
  transcriber.push(samples);
  transcriber.finish();
  return bytes;
}

TEST(Transcriber, ReadsOtherFramings) {
  for (const Framing framing :
       {Framing{8, Parity::kNone, 1}, {7, Parity::kEven, 1}, {8, Parity::kNone, 2}, {5, Parity::kOdd, 2}}) {
    Bytes sent = random_bytes(30);
    for (std::uint8_t& byte : sent) byte &= (1U << framing.data_bits) - 1;
    for (const double ebn0_db : {11, 40}) {
      EXPECT_EQ(transcribed(burst(sent, {.framing = framing}, {.ebn0_db = ebn0_db}), framing), sent);
    }
  }
}

TEST(Transcriber, ReadsABurstLongerThanTheReceiversMemoryAfterALongIdle) {
  const Bytes sent = random_bytes(1000);
  for (const double ebn0_db : {12, 40})
    EXPECT_EQ(transcribed(burst(sent, {.lead_bits = 3000}, {.ebn0_db = ebn0_db}), {}), sent);
}

struct Path {
  double delay_s;
  float gain;
};

// How many of 30 lines of 8N1 text come through whole, if the sound arrives by several paths.
int whole_lines(double idle_bits, std::initializer_list<Path> paths) {
  constexpr std::size_t kLine = 24;
  const Framing framing{8, Parity::kNone, 1};
  Bytes text = random_bytes(30 * kLine);
  for (std::uint8_t& byte : text) byte = '!' + byte % 94;
  Modulator modulator(kReceiverRateHz, {.framing = framing});
  std::vector<float> sent(4800);
  modulator.start_carrier(sent);
  for (std::size_t first = 0; first < text.size(); first += kLine) {
    modulator.send(std::span{text}.subspan(first, kLine), sent);
    modulator.idle(idle_bits, sent);
  }
  modulator.stop_carrier(sent);
  std::vector<float> samples(sent.size() + 4800);
  for (const Path& path : paths) {
    const auto delay = std::lround(path.delay_s * kReceiverRateHz);
    for (std::size_t i = 0; i < sent.size(); ++i) samples[i + delay] += path.gain * sent[i];
  }
  LoopModel(kReceiverRateHz, {.ebn0_db = 35}, 1).apply(samples);

  const Bytes heard = transcribed(samples, framing);
  int whole = 0;
  for (auto line = text.begin(); line != text.end(); line += kLine)
    whole += std::search(heard.begin(), heard.end(), line, line + kLine) != heard.end() ? 1 : 0;
  return whole;
}

TEST(Transcriber, TakesTheTextbookReceiversCharactersWhereTheyAreClearer) {
  // This echo is too late for the echo canceller, and it disturbs the phase more than the power.
  EXPECT_GE(whole_lines(0, {{0, 1}, {0.1, 0.4F}}), 29);
}

TEST(Transcriber, ReadsThroughALineThatWeakensTheSpaceTone) {
  // The space is 11 dB weaker than the mark.
  EXPECT_GE(whole_lines(700, {{0, 0.4F}, {187.5e-6, 1}, {375e-6, 0.4F}}), 29);
}

TEST(Transcriber, FindsNothingInNoise) {
  std::vector<float> samples(160000);
  LoopModel(kReceiverRateHz, {.ebn0_db = 0, .clicks_per_s = 5}, 1).apply(samples);
  EXPECT_THAT(transcribed(samples, {}), testing::IsEmpty());
}

}  // namespace
}  // namespace hartwave::dsp
