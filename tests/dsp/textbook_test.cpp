#include <gmock/gmock.h>

#include <cmath>
#include <numeric>
#include <random>

#include "dsp/bare_bits.hpp"
#include "hartwave/dsp/loop_model.hpp"
#include "hartwave/dsp/textbook_receiver.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace hartwave::dsp {
namespace {

struct BareBurst {
  BareBurst(std::size_t count, double rate_hz, double ebn0_db, Transmitter sender = {}) : bits(count) {
    std::mt19937_64 random{1};
    Modulator modulator{rate_hz, sender};
    for (std::uint8_t& bit : bits) modulator.send_bit((bit = random() % 2) != 0, samples);
    LoopModel{rate_hz, {.ebn0_db = ebn0_db}, 1}.apply(samples);
  }

  [[nodiscard]] double error_rate(double rate_hz, ReceiverKind kind) const {
    const std::vector<std::uint8_t> heard = demodulate(samples, rate_hz, kind, BitTiming::kKnown).bits;
    EXPECT_EQ(heard.size(), bits.size());
    return std::inner_product(bits.begin(), bits.end(), heard.begin(), 0.0, std::plus{}, std::not_equal_to{}) /
           bits.size();
  }

  std::vector<std::uint8_t> bits;
  std::vector<float> samples;
};

double noncoherent_error_rate(double ebn0_db) { return std::exp(-std::pow(10, ebn0_db / 10) / 2) / 2; }

TEST(TextbookReceiver, IsWithinOneDecibelOfTheory) {
  for (const auto& [rate_hz, ebn0_db] : {std::pair{8000, 5}, {11025, 8}, {48000, 7}}) {
    const BareBurst burst{15000, 1.0 * rate_hz, 1.0 * ebn0_db};
    const double errors = burst.error_rate(rate_hz, ReceiverKind::kTextbook);
    EXPECT_LT(errors, noncoherent_error_rate(ebn0_db - 1)) << rate_hz;
    EXPECT_GT(errors, noncoherent_error_rate(ebn0_db + 1)) << rate_hz;
    EXPECT_LT(burst.error_rate(rate_hz, ReceiverKind::kFull), noncoherent_error_rate(ebn0_db + 2)) << rate_hz;
  }
}

TEST(BareBits, AreFoundByTheRecoveredClockOfEitherReceiver) {
  BareBurst burst{600, 22050, 25, {.baud = 1190}};
  burst.samples.insert(burst.samples.begin(), 1234, 0);
  for (const ReceiverKind kind : {ReceiverKind::kTextbook, ReceiverKind::kFull}) {
    const std::vector<std::uint8_t> heard = demodulate(burst.samples, 22050, kind, BitTiming::kRecovered).bits;
    EXPECT_NE(std::search(heard.begin(), heard.end(), burst.bits.begin() + 12, burst.bits.begin() + 592), heard.end());
  }
}

struct CharacterCounter final : CharacterSink {
  void carrier_on(Time /*time*/) override { ++carriers; }
  void carrier_off(Time /*time*/) override {}
  void character(const Character& heard) override {
    if (valid++ == 0) first = heard;
    EXPECT_TRUE(heard.is_valid());
  }

  int carriers = 0;
  int valid = 0;
  Character first;
};

TEST(TextbookReceiver, TimesACharacterAtAnyRateAndLevelAndSurvivesNan) {
  for (const double rate_hz : {8000, 9600, 44100, 48000, 768000}) {
    for (const double peak : {1e-4, 1.0}) {
      std::vector<float> samples(static_cast<std::size_t>(rate_hz / 10));
      samples[5] = NAN;
      std::ranges::copy(modulate(std::vector<std::uint8_t>(10, 0x5A), rate_hz, {.peak = peak}),
                        std::back_inserter(samples));
      samples.resize(samples.size() + static_cast<std::size_t>(rate_hz / 50));
      CharacterCounter counter;
      TextbookReceiver{rate_hz}.push(samples, counter);
      EXPECT_EQ(counter.carriers, 1);
      EXPECT_EQ(counter.valid, 10);
      EXPECT_EQ(counter.first.value(), 0x5A);
      EXPECT_NEAR(to_seconds(counter.first.span.start), 0.105, 0.1 / kBaud) << rate_hz;
    }
  }
}

#ifdef __GLIBC__
TEST(TextbookReceiver, TakesNoMemoryOnceItIsMade) {
  const std::vector<float> samples = modulate(std::vector<std::uint8_t>(50, 0x5A), 44100);
  CharacterCounter counter;
  std::size_t most_bytes = 0;
  TextbookReceiver receiver{
      44100, {}, [&](const Stages& /*stages*/) { most_bytes = std::max(most_bytes, mallinfo2().uordblks); }};
  const std::size_t before = mallinfo2().uordblks;
  receiver.push(samples, counter);
  EXPECT_EQ(most_bytes, before);
  EXPECT_GE(counter.valid, 49);
}
#endif

}  // namespace
}  // namespace hartwave::dsp
