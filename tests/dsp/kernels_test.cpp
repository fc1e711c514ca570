#include "math/kernels.hpp"

#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <limits>
#include <random>

#include "math/baseband.hpp"

namespace hartwave::dsp::kernels {
namespace {

/// Runs each test once for every instruction set that this CPU has.
class Kernels : public testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }

  float uniform() { return std::uniform_real_distribution<float>{-1, 1}(random_); }
  std::vector<float> noise(std::size_t count) {
    std::vector<float> samples(count);
    for (float& sample : samples) sample = uniform();
    return samples;
  }
  template <class Block>
  Block with_random_lanes() {
    Block block{};
    for (int lane = 0; lane < kLanes; ++lane) {
      block.real[lane] = uniform();
      block.imag[lane] = uniform();
      block.size[lane] = std::hypot(block.real[lane], block.imag[lane]);
    }
    return block;
  }

  static constexpr std::size_t kCount = 37;  // No multiple of any vector.

 private:
  std::mt19937 random_{1};
};

INSTANTIATE_TEST_SUITE_P(Each, Kernels, testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) { return std::string{hwy::TargetName(target.param)}; });

TEST_P(Kernels, Widen) {
  std::vector<std::int16_t> words;
  words.reserve(kCount);
  for (std::size_t i = 0; i < kCount; ++i)
    words.push_back(static_cast<std::int16_t>(-32768 + 1800 * static_cast<int>(i)));
  std::vector<float> samples(kCount);
  widen(words, samples.data());
  for (std::size_t i = 0; i < kCount; ++i) EXPECT_EQ(samples[i], words[i] / 32768.0F);
}

TEST_P(Kernels, CopySane) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  for (const float wild : {std::numeric_limits<float>::quiet_NaN(), kInfinity, -kInfinity, 1e30F, 1e-40F}) {
    std::vector<float> in = noise(kCount);
    std::vector<float> expected = in;
    in.front() = in.back() = wild;
    expected.front() = expected.back() = 0;
    std::vector<float> out(kCount);
    copy_sane(in, out.data());
    EXPECT_EQ(out, expected);
  }
}

TEST_P(Kernels, SteepestStep) {
  const std::vector<float> samples = noise(1 + kCount + kLanes);
  float steepest = 0;
  for (std::size_t count = 0; count <= kCount; ++count) {
    EXPECT_EQ(steepest_step(std::span{samples}.subspan(1, count)), steepest);
    steepest = std::max(steepest, std::abs(samples[count + 1] - samples[count]));
  }
}

TEST_P(Kernels, Resample) {
  for (const auto& [row_length, phase_bits] : {std::pair{48, 0}, {48, 3}, {16, 5}}) {
    const std::vector<float> taps = noise(row_length << phase_bits);
    const std::vector<float> in = noise(5 * kCount + row_length);
    std::vector<float> out(kCount + kLanes);
    const auto fixed = [](double value) { return static_cast<std::uint64_t>(std::ldexp(value, kFractionBits)); };
    resample(in.data(), {taps.data(), row_length, phase_bits}, fixed(0.3), fixed(4.59375),
             std::span{out}.first(kCount));
    for (std::size_t i = 0; i < kCount; ++i) {
      const double position = 0.3 + 4.59375 * static_cast<double>(i);
      const auto whole = static_cast<int>(position);
      const auto row = static_cast<int>(std::ldexp(position - whole, phase_bits));
      float sum = 0;
      for (int k = 0; k < row_length; ++k) sum += in[whole + k] * taps[row * row_length + k];
      EXPECT_NEAR(out[i], sum, 1e-5);
    }
  }
}

TEST_P(Kernels, FilterAndHalve) {
  constexpr int kHalf = 6;
  const std::vector<float> even = noise(kCount + kHalf + kLanes);
  const std::vector<float> odd = noise(even.size());
  std::vector<Complex> taps{uniform()};
  for (int k = 1; k <= kHalf; ++k) taps.emplace_back(uniform(), uniform());
  std::vector<float> real(kCount + kLanes);
  std::vector<float> imag(real.size());
  filter_and_halve(&even[kHalf / 2], &odd[kHalf / 2], taps, std::span{real}.first(kCount), imag.data());
  for (std::size_t i = 0; i < kCount; ++i) {
    Complex sum;
    for (int k = -kHalf; k <= kHalf; ++k) {
      const std::size_t n = 2 * i + kHalf + k;
      sum += (k < 0 ? std::conj(taps[-k]) : taps[k]) * (n % 2 == 0 ? even : odd)[n / 2];
    }
    EXPECT_LT(std::abs(Complex{real[i], imag[i]} - sum), 1e-5);
  }
}

TEST_P(Kernels, CompareTones) {
  const std::vector<float> real = noise(3 + kCount + kLanes);
  const std::vector<float> imag = noise(real.size());
  std::vector<float> contrast(kCount + kLanes);
  std::vector<float> power(contrast.size());
  compare_tones(&real[3], &imag[3], std::span{contrast}.first(kCount), power.data());
  for (std::size_t i = 0; i < kCount; ++i) {
    const auto power_at = [&](double hz) {
      Complex sum;
      for (int k = 0; k < 4; ++k) sum += Complex{real[i + k], imag[i + k]} * phasor(-k * hz / kBasebandRateHz);
      return std::norm(sum);
    };
    EXPECT_NEAR(contrast[i], (power_at(kMarkHz) - power_at(kSpaceHz)) / (power_at(kMarkHz) + power_at(kSpaceHz)), 1e-4);
    EXPECT_NEAR(power[i], std::norm(Complex{real[i + 3], imag[i + 3]}), 1e-6);
  }
}

TEST_P(Kernels, Extend) {
  std::array paths{with_random_lanes<Survivors>(), with_random_lanes<Survivors>()};
  for (Survivors& path : paths) std::generate(path.score.begin(), path.score.end(), [&] { return uniform(); });
  auto bit = with_random_lanes<Evidence>();
  bit.cost = 0.9F;
  bit.turn = phasor(5.0 / 6);
  const float fade = 0.8F;
  bit.jump_cost = 0.5F;
  Survivors out{};
  const unsigned second_wins = extend(paths[0], paths[1], bit, fade, out);

  for (int lane = 0; lane < kLanes; ++lane) {
    const Complex heard{bit.real[lane], bit.imag[lane]};
    std::array<float, 2> scores{};
    std::array<Complex, 2> phases;
    for (const int i : {0, 1}) {
      const Complex faded = fade * Complex{paths[i].real[lane], paths[i].imag[lane]};
      const float gain = std::abs(faded + heard) - std::abs(faded);
      const float gain_after_jump = std::abs(heard) - bit.jump_cost;
      scores[i] = paths[i].score[lane] + std::max(gain, gain_after_jump) - bit.cost;
      phases[i] = gain_after_jump > gain ? heard : faded + heard;
    }
    const unsigned winner = scores[1] > scores[0] ? 1 : 0;
    EXPECT_EQ(second_wins >> lane & 1U, winner);
    EXPECT_NEAR(out.score[lane], scores[winner], 1e-5);
    EXPECT_LT(std::abs(Complex{out.real[lane], out.imag[lane]} - phases[winner] * bit.turn), 1e-5);
    EXPECT_NEAR(out.size[lane], std::abs(phases[winner]), 1e-5);
  }
}

}  // namespace
}  // namespace hartwave::dsp::kernels
