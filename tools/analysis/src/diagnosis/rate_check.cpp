#include "diagnosis/rate_check.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>

#include "diagnosis/burst_check.hpp"
#include "hartwave/link/listener.hpp"

namespace hartwave {
namespace {

constexpr std::array kUsualRatesHz{8000, 11025, 16000, 22050, 24000, 32000, 44100, 48000, 88200, 96000, 176400, 192000};
/// The receiver tolerates half of this.
constexpr double kRateStep = 1.04;
/// A sender's own clock may be this far off, and the recording right.
constexpr double kMinRateError = 0.05;
constexpr std::size_t kMaxTrials = 12;
constexpr std::size_t kSpectrumSize = 2048;
constexpr double kMaxDeviationSpread = 0.022;  ///< A wrong rate moves both tones and the bit rate alike, within this.
constexpr double kMaxTrialDeviation = 0.035;   ///< Further off, a trial is near the end of what the receiver can fit.
constexpr double kUsualRateTolerance = 0.015;  ///< A measured rate this near a usual one is reported as that.
constexpr double kRightRateDeviation = 0.03;   ///< A frame with a tone or bit rate this near proves the stated rate.

// The power that comes and goes in each bin, summed up to it. Hum and steady tones drop out.
std::vector<double> changing_power(std::span<const float> samples) {
  dsp::Spectrum spectrum{kSpectrumSize};
  std::vector<double> sums(kSpectrumSize / 2);
  std::vector<float> least(sums.size(), std::numeric_limits<float>::max());
  double windows = 0;
  for (std::size_t first = 0; first + kSpectrumSize <= samples.size(); first += kSpectrumSize, ++windows) {
    const std::span powers = spectrum.powers_of(samples.subspan(first, kSpectrumSize));
    for (std::size_t bin = 0; bin < sums.size(); ++bin) {
      sums[bin] += powers[bin];
      least[bin] = std::min(least[bin], powers[bin]);
    }
  }
  for (std::size_t bin = 0; bin < sums.size(); ++bin) sums[bin] -= windows * least[bin];
  std::partial_sum(sums.begin(), sums.end(), sums.begin());
  return sums;
}

// How far the band would stand above its neighbours, if the samples had this rate. 0 if they would not.
double prominence_at(double rate_hz, const std::vector<double>& summed_power) {
  const auto density = [&](double low_hz, double high_hz) {
    const auto low = static_cast<std::size_t>(low_hz / rate_hz * kSpectrumSize);
    const auto high = std::max(low + 1, static_cast<std::size_t>(high_hz / rate_hz * kSpectrumSize));
    return (summed_power[high] - summed_power[low]) / static_cast<double>(high - low);
  };
  const double inside = density(1050, 2350);
  const double outside = (density(400, 800) + density(2700, 3500)) / 2;
  return inside > 2 * outside && inside > 1e-20 ? inside / (outside + 1e-3 * inside) : 0;
}

// The usual rates first, then any others, each the likeliest first.
std::vector<double> rates_to_try(std::span<const float> samples, double stated_hz) {
  const std::vector<double> summed_power = changing_power(samples);
  std::vector<std::pair<double, double>> scored;
  const auto consider = [&](double rate_hz, double weight) {
    const double prominence = prominence_at(rate_hz, summed_power);
    if (prominence > 0 && std::abs(rate_hz / stated_hz - 1) > kMinRateError) {
      scored.emplace_back(weight * prominence, rate_hz);
    }
  };
  for (const int rate_hz : kUsualRatesHz) consider(rate_hz, 1e3);
  const int steps = static_cast<int>(std::log(kUsualRatesHz.back() / dsp::kLowestSampleRateHz) / std::log(kRateStep));
  for (int step = 0; step <= steps; ++step) consider(dsp::kLowestSampleRateHz * std::pow(kRateStep, step), 1);

  std::ranges::sort(scored, std::greater{});
  std::vector<double> rates_hz(std::min(scored.size(), kMaxTrials));
  for (std::size_t i = 0; i < rates_hz.size(); ++i) rates_hz[i] = scored[i].second;
  return rates_hz;
}

// How much too fast the tones and the bits all are, if they agree on that.
std::optional<double> common_deviation(const dsp::Signal& signal) {
  const std::array<double, 3> shares = deviations_of(signal);
  const auto [least, most] = std::ranges::minmax(shares);
  if (most - least > kMaxDeviationSpread || std::max(-least, most) > kMaxTrialDeviation) return std::nullopt;
  return std::accumulate(shares.begin(), shares.end(), 0.0) / 3;
}

// The true rate, if the samples hold a valid frame when read at about this one.
std::optional<double> rate_from_trial(std::span<const float> samples, double rate_hz) {
  double sum = 0;
  int count = 0;
  link::Listener listener{rate_hz, [&](const link::HeardFrame& heard) {
                            if (heard.integrity != link::Integrity::kOk) return;
                            if (const auto deviation = common_deviation(heard.signal.value())) {
                              sum += *deviation;
                              ++count;
                            }
                          }};
  listener.push(samples);
  listener.finish();
  return count == 0 ? std::nullopt : std::optional{rate_hz / (1 + sum / count)};
}

int rounded_rate(double rate_hz) {
  for (const int usual_hz : kUsualRatesHz) {
    if (std::abs(rate_hz / usual_hz - 1) < kUsualRateTolerance) return usual_hz;
  }
  return 100 * static_cast<int>(std::lround(rate_hz / 100));
}

}  // namespace

RateCheck::RateCheck(int stated_rate_hz)
    : stated_rate_hz_(stated_rate_hz), batch_samples_(std::clamp(3 * stated_rate_hz, 100'000, 600'000)) {}

void RateCheck::hear(std::span<const float> window, bool is_end) {
  if (is_settled_) return;
  batch_.reserve(batch_samples_ + window.size());
  batch_.insert(batch_.end(), window.begin(), window.end());
  if (batch_.size() < batch_samples_ && !is_end) return;
  try_batch();
  batch_.clear();
}

void RateCheck::hear(const dsp::Signal& signal) {
  if (!is_settled_ &&
      std::ranges::any_of(deviations_of(signal), [](double each) { return std::abs(each) < kRightRateDeviation; })) {
    settle(std::nullopt);
  }
}

void RateCheck::try_batch() {
  const std::vector<double> rates_hz = rates_to_try(batch_, stated_rate_hz_);
  // Speech or music would be tried for ever with no result, so trials grow rare.
  if (rates_hz.empty() || !std::has_single_bit(++suspect_batches_)) return;
  for (const double rate_hz : rates_hz) {
    if (const std::optional<double> found_hz = rate_from_trial(batch_, rate_hz)) {
      const bool is_wrong = std::abs(*found_hz / stated_rate_hz_ - 1) > kMinRateError;
      settle(is_wrong ? std::optional{rounded_rate(*found_hz)} : std::nullopt);
      return;
    }
  }
}

void RateCheck::settle(std::optional<int> true_rate_hz) {
  is_settled_ = true;
  true_rate_hz_ = true_rate_hz;
  batch_ = std::vector<float>{};
}

std::optional<Complaint> RateCheck::complaint() const {
  if (!true_rate_hz_) return std::nullopt;
  return Complaint{
      Fault::kWrongSampleRate,
      fmt::format("The input says {0} Hz, but its frames decode at {1} Hz, which is likely the true sample "
                  "rate. Decode the recording with --rate {1}.",
                  stated_rate_hz_, *true_rate_hz_)};
}

}  // namespace hartwave
