#include "interference/noise_survey.hpp"

#include <algorithm>

#include "dsp/quantile.hpp"

namespace hartwave::dsp {
namespace {

using Powers = ShortSpectrum::Powers;

constexpr Index kHop = ShortSpectrum::kLength * 2 / 3;
constexpr Index kMemory = static_cast<Index>(2 * kBasebandRateHz);
constexpr std::size_t kMinColumns = 24;
constexpr int kMinOfAKind = 3;
/// Against the quietest columns.
constexpr float kMaxPauseLevel = 2;
constexpr float kMinBurstLevel = 4;
constexpr float kMinBurstToWhite = 3;
/// The mean square of the power over its mean squared is 2 for noise, 1 for a carrier, and 1.5 for one at 7 dB.
constexpr double kMinNoiseKurtosis = 1.65;
/// A notch is made deeper than Wiener's, since a reading gives back the signal that it takes.
constexpr float kWantedShare = 0.3F;
constexpr float kMaxBandGain = 0.8F;     ///< Bins that the filter turns down further are reported as a band of noise.
constexpr double kFloorQuantile = 0.06;  ///< A bin's noise floor. With a smaller share of pauses, bursts raise it.
constexpr float kTinyDensity = 1e-24F;

constexpr std::size_t bin_at(double frequency_hz) {
  return static_cast<std::size_t>(frequency_hz / ShortSpectrum::kBinHz);
}
/// Where a burst's power lies.
constexpr std::size_t kFirstBin = bin_at(1050);
constexpr std::size_t kEndBin = bin_at(2400);

float middle_of(const Powers& powers) { return quantile(std::vector(&powers[kFirstBin], &powers[kEndBin])); }

// Roughly the spectrum of FSK: flat between the tones, and falling steeply outside.
float burst_shape_at(std::size_t bin) {
  const double offset = (static_cast<double>(bin) * ShortSpectrum::kBinHz - (kMarkHz + kSpaceHz) / 2) / 750;
  return static_cast<float>(1 / (1 + std::pow(offset, 8)) + 0.003);
}

// Each run of bins that are turned down, between the points where its noise is 10 dB below its top.
std::vector<NoiseBand> bands_in(const Powers& noise, const Powers& gains) {
  std::vector<NoiseBand> bands;
  for (std::size_t first = 0; first < noise.size(); ++first) {
    std::size_t end = first;
    while (end < noise.size() && gains[end] < kMaxBandGain) ++end;
    if (end == first) continue;
    const float top = *std::max_element(noise.begin() + first, noise.begin() + end);
    NoiseBand band{.lowest_hz = kBasebandRateHz};
    float power = 0;
    for (; first < end; ++first) {
      power += noise[first] / ShortSpectrum::kOverlap;
      if (noise[first] < top / 10) continue;
      band.highest_hz = static_cast<double>(first) * ShortSpectrum::kBinHz;
      band.lowest_hz = std::min(band.lowest_hz, band.highest_hz);
    }
    band.level_dbfs = in_dbfs(power);
    bands.push_back(band);
  }
  std::ranges::sort(bands, std::greater{}, &NoiseBand::level_dbfs);
  return bands;
}

NoiseShape shape_of(const Powers& noise, float burst_density) {
  const float white = middle_of(noise);
  NoiseShape shape;
  double before = kTinyDensity;
  double after = kTinyDensity;
  for (std::size_t bin = 0; bin < noise.size(); ++bin) {
    const float wanted = kWantedShare * burst_density * burst_shape_at(bin) + white + kTinyDensity;
    shape.gains[bin] = wanted / (wanted + std::max(noise[bin] - 3 * white, 0.0F));
    before += noise[bin];
    after += noise[bin] * shape.gains[bin] * shape.gains[bin];
  }
  shape.noise_cut = before / after;
  shape.harm = (before - after) / (burst_density * (kEndBin - kFirstBin) + kTinyDensity);
  shape.bands = bands_in(noise, shape.gains);
  return shape;
}

}  // namespace

void NoiseSurvey::look_at(std::span<const Complex> window, Index end, ShortSpectrum& spectrum) {
  const Index first = end - std::ssize(window);
  for (next_ = std::max(next_, first); next_ + Index{ShortSpectrum::kLength} <= end; next_ += kHop) {
    const std::span<const Complex> samples = window.subspan(next_ - first, ShortSpectrum::kLength);
    Column& column = columns_.emplace_back(Column{next_, spectrum.powers_of(samples), 0, 0});
    for (const Complex sample : samples) {
      const double power = std::norm(sample);
      column.power += power / ShortSpectrum::kLength;
      column.square += power * power / ShortSpectrum::kLength;
    }
  }
  forget_before(end - kMemory);
}

void NoiseSurvey::forget_before(Index sample) {
  while (!columns_.empty() && columns_.front().first < sample) columns_.pop_front();
  next_ = std::max(next_, sample);
}

// Each bin is compared with its own low values, so a burst stands out wherever the noise leaves it room.
std::vector<float> NoiseSurvey::whitened_levels() const {
  std::vector<float> levels(columns_.size());
  std::vector<float> powers(columns_.size());
  for (std::size_t bin = kFirstBin; bin < kEndBin; ++bin) {
    std::ranges::transform(columns_, powers.begin(), [&](const Column& column) { return column.powers[bin]; });
    const float low = quantile(powers, kFloorQuantile) + kTinyDensity;
    for (std::size_t i = 0; i < levels.size(); ++i) levels[i] += powers[i] / low;
  }
  return levels;
}

std::optional<NoiseShape> NoiseSurvey::shape() {
  if (columns_.size() < kMinColumns) return std::nullopt;
  const std::vector<float> levels = whitened_levels();
  const float quietest = quantile(levels, 0.02);
  const auto mean_of = [&](float least, float most) -> std::optional<Column> {
    const auto is_within = [&](float level) { return level >= least * quietest && level <= most * quietest; };
    const auto count = static_cast<float>(std::ranges::count_if(levels, is_within));
    if (count < kMinOfAKind) return std::nullopt;
    Column mean{};
    for (std::size_t i = 0; i < levels.size(); ++i) {
      if (!is_within(levels[i])) continue;
      for (std::size_t bin = 0; bin < mean.powers.size(); ++bin) mean.powers[bin] += columns_[i].powers[bin] / count;
      mean.power += columns_[i].power / count;
      mean.square += columns_[i].square / count;
    }
    return mean;
  };

  const std::optional<Column> pause = mean_of(0, kMaxPauseLevel);
  if (!pause || pause->square < kMinNoiseKurtosis * pause->power * pause->power) return std::nullopt;
  const float white = middle_of(pause->powers);
  // Where bursts are rare, the noise's own loudest moments would outnumber them.
  const float least_burst_level = std::max(kMinBurstLevel, std::ranges::max(levels) / quietest / 4);
  if (const std::optional<Column> burst = mean_of(least_burst_level, INFINITY)) {
    float sum = 0;
    float count = 0;
    for (std::size_t bin = kFirstBin; bin < kEndBin; ++bin) {
      if (pause->powers[bin] > burst->powers[bin] / 2) continue;
      sum += burst->powers[bin] - pause->powers[bin];
      ++count;
    }
    if (sum > kMinBurstToWhite * white * count) burst_density_ = sum / count;
  } else if (burst_density_ > 0 && white > burst_density_ / 4) {
    return std::nullopt;  // It was all one long burst.
  }
  // Until a burst has shown its level, it is taken to be 20 dB above the noise between the tones.
  return shape_of(pause->powers, burst_density_ > 0 ? burst_density_ : 100 * white);
}

}  // namespace hartwave::dsp
