#include <gmock/gmock.h>

#include <array>
#include <numeric>

#include "front_end/band_pass.hpp"
#include "front_end/click_blanker.hpp"
#include "front_end/downsampler.hpp"
#include "hartwave/dsp/loop_model.hpp"
#include "interference/tone_canceller.hpp"

namespace hartwave::dsp {
namespace {

constexpr double kRateHz = 48000;

std::vector<float> sine(double frequency_hz, double rate_hz, double seconds) {
  std::vector<float> samples(static_cast<std::size_t>(seconds * rate_hz));
  for (std::size_t i = 0; i < samples.size(); ++i)
    samples[i] = phasor(frequency_hz * static_cast<double>(i) / rate_hz).real();
  return samples;
}

std::vector<Complex> baseband_of(std::span<const float> samples, double rate_hz, ToneCanceller* canceller = nullptr) {
  Downsampler downsampler(rate_hz);
  const BandPass band_pass;
  Tape audio(downsampler.memory(), 1000);
  RealBand real_band(2 * kBandReach, 1300);
  Baseband baseband(20000);
  for (std::size_t i = 0; i < samples.size(); i += 1000) {
    const std::span block = samples.subspan(i, std::min<std::size_t>(1000, samples.size() - i));
    std::ranges::copy(block, audio.extend(std::ssize(block)).begin());
    downsampler.resample(audio, audio.end(), real_band);
    while (const Index count = BandPass::samples_ready(real_band, baseband)) {
      band_pass.filter(real_band, count, baseband);
      if (canceller == nullptr) continue;
      canceller->cancel(baseband);
      if (baseband.end() % (2 * kSlice) == 0) canceller->learn(baseband, baseband.end(), [] { return false; });
    }
  }
  return baseband.copy(0, baseband.end());
}

template <class Samples>
double power_db(const Samples& samples, std::size_t last) {
  double sum = 1e-30;
  for (const auto sample : std::span{samples}.last(last)) sum += std::norm(sample);
  return 10 * std::log10(sum / static_cast<double>(last));
}

TEST(Framing, WrapsAByteWithOddParity) {
  EXPECT_EQ(Framing{}.wrap(0xFF), 0b1'1'11111111'0);
  EXPECT_EQ(Framing{}.wrap(0x02), 0b1'0'00000010'0);
  EXPECT_EQ((Framing{7, Parity::kEven, 1}.wrap(0x41)), 0b1'0'1000001'0);
  EXPECT_TRUE((Character{.bits = 0b1'1'00000010'0}.parity_error()));
  EXPECT_TRUE((Character{.bits = 0b0'0'00000010'0}.framing_error()));
}

TEST(Modulator, NeverStepsFasterThanTheSpaceTone) {
  std::vector<float> samples = modulate(std::vector<std::uint8_t>{0xFF, 0x55, 0x00, 0x82}, kRateHz);
  EXPECT_NEAR(samples.size(), (6 + 4 * 11 + 2) * 40, 1);
  samples.push_back(0);
  std::adjacent_difference(samples.begin(), samples.end(), samples.begin());
  const double steepest = 0.5 * 2 * std::numbers::pi * kSpaceHz / kRateHz;
  EXPECT_THAT(samples, testing::Each(testing::FloatNear(0, steepest)));
}

TEST(LoopModel, AddsNoiseOfTheStatedDensity) {
  std::vector<float> samples(48000);
  LoopModel(kRateHz, {.signal_peak = 1, .ebn0_db = 10}, 1).apply(samples);
  // Eb = 0.5 / 1200, N0 is a tenth of that, and the noise is 24 kHz wide: a power of 1.
  EXPECT_NEAR(power_db(samples, samples.size()), 0, 0.1);
}

TEST(LoopModel, ACableOf65MicrosecondsCostsTheSpaceTwoAndAHalfDecibels) {
  std::vector<float> samples = sine(kSpaceHz, kRateHz, 0.1);
  LoopModel(kRateHz, {.cable_rc_s = 65e-6}, 1).apply(samples);
  EXPECT_NEAR(power_db(samples, 2400), -3 - 2.55, 0.1);
}

TEST(FrontEnd, KeepsBothTonesInSizeAndPhaseAtAnyRate) {
  for (const double rate_hz : {8000, 9600, 11025, 22050, 44100, 48000, 96000, 192000, 768000}) {
    for (const double tone_hz : {kMarkHz, kSpaceHz}) {
      const std::vector<Complex> baseband = baseband_of(sine(tone_hz, rate_hz, 0.05), rate_hz);
      for (std::size_t i = 100; i < baseband.size(); ++i) {
        ASSERT_LT(std::abs(baseband[i] - phasor(tone_hz * static_cast<double>(i) / kBasebandRateHz)), 0.01) << rate_hz;
      }
    }
  }
}

TEST(FrontEnd, RejectsDcHumAndWhatWouldFoldIntoTheBand) {
  for (const double rate_hz : {44100, 48000}) {
    EXPECT_LT(power_db(baseband_of(sine(0, rate_hz, 0.2), rate_hz), 500), -100);
    for (const double tone_hz : {29, 50, 60, 125, 3600, 7400, 10800, 20000}) {
      EXPECT_LT(power_db(baseband_of(sine(tone_hz, rate_hz, 0.2), rate_hz), 500), -55) << tone_hz;
    }
  }
}

std::vector<float> blanked(const std::vector<float>& samples) {
  Tape tape(1000, std::ssize(samples));
  std::copy(samples.begin(), samples.end(), tape.extend(std::ssize(samples)).begin());
  const Index end = ClickBlanker(kRateHz).blank(tape);
  return {tape.at(0), tape.at(end)};
}

TEST(ClickBlanker, BridgesAClick) {
  std::vector<float> samples = sine(kMarkHz, kRateHz, 0.05);
  for (int i = 0; i < 40; ++i) samples[1500 + i] += 20 * std::exp(static_cast<float>(-i) / 3);
  EXPECT_THAT(blanked(samples), testing::Each(testing::FloatNear(0, 2.5)));
}

TEST(ClickBlanker, LeavesASpaceThatIsMuchSteeperThanTheMarksBeforeIt) {
  std::vector<float> samples = modulate(std::vector<std::uint8_t>{0xFF, 0xFF}, kRateHz, {.lead_bits = 50});
  for (int i = 0; i < 2; ++i) std::adjacent_difference(samples.begin(), samples.end(), samples.begin());
  const std::vector<float> result = blanked(samples);
  EXPECT_LT(std::abs(power_db(result, 1000) - power_db(samples, 1000)), 0.3);
}

TEST(ToneCanceller, RemovesSeveralTonesAtOnce) {
  std::vector<float> samples(96000);
  LoopModel(kRateHz, {.signal_peak = 1, .ebn0_db = 50, .tones = {{950, 0}, {2000.4, 0}, {2200, -10}}}, 1)
      .apply(samples);
  ToneCanceller canceller;
  EXPECT_LT(power_db(baseband_of(samples, kRateHz, &canceller), 2000), -44);
}

TEST(ToneCanceller, LeavesAnIdleCarrierAndRepeatedBytesAlone) {
  for (const std::uint8_t byte : {0x00, 0xFF, 0x55}) {
    const std::vector<float> samples = modulate(std::vector(200, byte), kRateHz, {.lead_bits = 2000});
    ToneCanceller canceller;
    EXPECT_EQ(baseband_of(samples, kRateHz, &canceller), baseband_of(samples, kRateHz));
  }
}

TEST(Modulator, RefusesRatesAndLengthsThatWouldNeverEnd) {
  const std::array<std::uint8_t, 1> byte{};
  for (const double bad : std::initializer_list<double>{0, -1, 1e-9, NAN, INFINITY}) {
    EXPECT_THROW((void)modulate(byte, kRateHz, {.baud = bad}), std::invalid_argument) << bad;
    EXPECT_THROW((void)modulate(byte, bad), std::invalid_argument) << bad;
  }
  EXPECT_THROW((void)modulate(byte, kRateHz, {.lead_bits = INFINITY}), std::invalid_argument);
}

}  // namespace
}  // namespace hartwave::dsp
