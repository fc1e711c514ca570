#include "interference/tone_finder.hpp"

#include <algorithm>
#include <numeric>

#include "dsp/quantile.hpp"
#include "front_end/band_pass.hpp"

namespace hartwave::dsp {
namespace {

constexpr int kMaxPeaksTried = 3;
constexpr float kFaintShare = 0.003F;  ///< 25 dB below the loudest block: see FoundTone::is_faint.
/// A peak must be this many times the spectrum's mean. Noise gets there once in many hours.
constexpr float kMinPeak = 22;

/// One block of the window, seen from a tone's frequency.
struct Block {
  Complex amplitude;
  float power = 0;
  float weight = 0;
};

std::vector<Block> blocks_at(std::span<const Complex> window, double frequency_hz) {
  std::vector<Block> blocks(window.size() / kToneBlock);
  Oscillator oscillator(-frequency_hz);
  for (std::size_t i = 0; i < window.size(); ++i) {
    blocks[i / kToneBlock].amplitude += window[i] * oscillator.next() / float{kToneBlock};
    blocks[i / kToneBlock].power += std::norm(window[i]) / kToneBlock;
  }
  for (Block& block : blocks) block.weight = 1 / (block.power + kTiny);
  return blocks;
}

float power_without(const Block& block, Complex tone) {
  const float rest = block.power - std::norm(block.amplitude) + std::norm(block.amplitude - tone);
  return std::max(rest, 1e-5F * block.power) + kTiny;
}

/// The blocks' weighted mean, and the sum of the weights.
std::pair<Complex, float> mean_of(std::span<const Block> blocks) {
  std::complex<double> sum;
  double weight = 0;
  for (const Block& block : blocks) {
    sum += std::complex<double>{block.amplitude} * static_cast<double>(block.weight);
    weight += block.weight;
  }
  return {Complex{sum / weight}, static_cast<float>(weight)};
}

// A tone that was there all along agrees with every eighth of the window, within what the other signals allow.
bool is_steady(std::span<const Block> blocks, Complex tone) {
  const std::size_t size = blocks.size() / 8;
  for (std::size_t first = 0; first < blocks.size(); first += size) {
    const auto [mean, weight] = mean_of(blocks.subspan(first, size));
    if (std::norm(mean - tone) > 0.1F * std::norm(tone) + 0.5F / weight) return false;
  }
  return true;
}

bool smooths_envelope(std::span<const Complex> window, const FoundTone& tone) {
  Oscillator oscillator(tone.frequency_hz);
  EnvelopeTest test;
  for (std::size_t first = 0; first < window.size(); first += kToneBlock) {
    std::array<Complex, kToneBlock> wave;
    for (Complex& sample : wave) sample = tone.amplitude * oscillator.next();
    test.add(window.subspan(first, kToneBlock), wave);
  }
  return test.is_smoother();
}

// Only this distinguishes a foreign tone at 1200 Hz from a modem that idles: bursts come and go on top of it.
bool outlasts_a_burst(std::span<const Block> blocks, Complex tone) {
  std::vector<float> rest;
  for (const Block& block : blocks) rest.push_back(power_without(block, tone));
  std::sort(rest.begin(), rest.end());
  const float loud = rest[rest.size() * 3 / 4];
  return loud > 4 * rest[rest.size() / 16] && loud > 0.1F * std::norm(tone);
}

// Somewhere the tone is all that there is.
bool fills_a_pause(std::span<const Block> blocks, Complex tone) {
  return std::ranges::count_if(blocks,
                               [&](const Block& block) { return power_without(block, tone) < block.power / 2; }) >= 3;
}

std::optional<FoundTone> examine(std::span<const Complex> window, double frequency_hz) {
  std::vector<Block> blocks = blocks_at(window, frequency_hz);
  const Complex first_guess = mean_of(blocks).first;
  for (Block& block : blocks) block.weight = 1 / (power_without(block, first_guess) + 0.01F * block.power);
  const auto [amplitude, weight] = mean_of(blocks);
  const float loudest = std::ranges::max(blocks, {}, &Block::power).power;
  // Near the mark tone, what is faint may be a weak sender's preamble.
  const bool is_near_mark = std::abs(frequency_hz - kMarkHz) < kMarkGuardHz;
  const bool is_faint =
      !is_near_mark && std::norm(amplitude) < kFaintShare * loudest && fills_a_pause(blocks, amplitude);
  const FoundTone tone{frequency_hz, amplitude, is_faint};

  if (std::norm(amplitude) * weight * kToneBlock < kMinPeak) return std::nullopt;
  if (!is_steady(blocks, tone.amplitude)) return std::nullopt;
  if (is_near_mark && !outlasts_a_burst(blocks, tone.amplitude)) return std::nullopt;
  if (!tone.is_faint && !smooths_envelope(window, tone)) return std::nullopt;
  return tone;
}

// A band of noise has peaks too, but they do not stand far above the bins beside them.
bool stands_alone(std::span<const float> powers, Index peak) {
  constexpr Index kReach = 48;
  std::array<float, 2 * kReach> around{};
  for (Index i = 0; i < 2 * kReach; ++i)
    around[i] = powers[(peak + i - kReach + std::ssize(powers)) % std::ssize(powers)];
  return powers[peak] > kMinPeak * quantile(around);
}

// Each block is brought to the same power, so that the pauses, where a tone stands alone, count as much as the bursts.
std::vector<Complex> with_equal_blocks(std::span<const Complex> window) {
  std::vector<Complex> samples(window.begin(), window.end());
  for (std::size_t first = 0; first < samples.size(); first += kToneBlock) {
    const std::span block = std::span{samples}.subspan(first, kToneBlock);
    float power = kTiny;
    for (const Complex sample : block) power += std::norm(sample);
    const float gain = 1 / std::sqrt(power);
    for (Complex& sample : block) sample *= gain;
  }
  return samples;
}

}  // namespace

void EnvelopeTest::add(std::span<const Complex> block, std::span<const Complex> tone) {
  float power = 0;
  float power_after = 0;
  for (std::size_t i = 0; i < kToneBlock; ++i) {
    power += std::norm(block[i]) / kToneBlock;
    power_after += std::norm(block[i] - tone[i]) / kToneBlock;
  }
  power_after = std::max(power_after, 1e-5F * power) + kTiny;
  const float scale = 1 / (power + power_after);
  beat_ += 2 * kToneBlock * (std::norm(tone[0]) * scale) * (power_after * scale);
  for (std::size_t i = 0; i < kToneBlock; ++i) {
    const float before = (std::norm(block[i]) - power) * scale;
    const float after = (std::norm(block[i] - tone[i]) - power_after) * scale;
    change_ += after * after - before * before;
  }
}

std::optional<FoundTone> ToneFinder::hunt(std::span<const Complex> window) {
  const std::span<const Complex> spectrum = fft_.transform(with_equal_blocks(window));
  const Index bins = std::ssize(spectrum);
  std::vector<float> powers(spectrum.size());
  std::transform(spectrum.begin(), spectrum.end(), powers.begin(), [](Complex bin) { return std::norm(bin); });
  const double mean_in_band =
      std::accumulate(powers.begin(), powers.end(), 0.0) / bins * kSamplesPerBit / band_width_in_bauds();

  for (int tried = 0; tried < kMaxPeaksTried; ++tried) {
    const Index peak = std::max_element(powers.begin(), powers.end()) - powers.begin();
    if (powers[peak] <= kMinPeak * mean_in_band) break;
    // Parabolic interpolation between the peak and its neighbours.
    const float below = magnitude(spectrum[(peak + bins - 1) % bins]);
    const float above = magnitude(spectrum[(peak + 1) % bins]);
    const float bend = 2 * magnitude(spectrum[peak]) - below - above;
    const double bin = static_cast<double>(peak) + (bend > 0 ? (above - below) / (2 * bend) : 0);
    if (stands_alone(powers, peak)) {
      if (const auto tone = examine(window, bin / static_cast<double>(bins) * kBasebandRateHz)) return tone;
    }

    const Index skirt = 3 * bins / std::ssize(window);
    for (Index near = peak - skirt; near <= peak + skirt; ++near) powers[(near + bins) % bins] = 0;
  }
  return std::nullopt;
}

}  // namespace hartwave::dsp
