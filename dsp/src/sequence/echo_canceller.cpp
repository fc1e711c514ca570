#include "sequence/echo_canceller.hpp"

#include <algorithm>
#include <cmath>

#include "math/fir.hpp"

namespace hartwave::dsp {
namespace {

/// The taps this near the direct sound, on either side, are the cable's and our own filter's.
constexpr Index kDirectReach = 2;
constexpr Index kDirectTaps = 2 * kDirectReach + 1;
/// 60 ms. A room's later echoes are weak, and one burst is too short to learn them.
constexpr Index kMostTaps = 288;
constexpr Index kLeastSamplesPerTap = 5;
/// Outside the band there is nothing to fit to. This keeps the response small there.
constexpr double kLoading = 0.02;
/// In the logarithm of the error, for each tap, times the number of samples. Noise alone gains about 2.
constexpr double kTapCost = 2.6;
constexpr double kLeastGain = 0.08;

using Precise = std::complex<double>;

struct Response {
  std::vector<Precise> taps;
  double gain = 0;  ///< Over the direct taps alone, less the taps' cost.
};

// Levinson's recursion solves the normal equations for one tap after another, so it also shows how many are worth
// having.
Response fit_response(const std::vector<Precise>& own, const std::vector<Precise>& cross, double energy,
                      double samples) {
  std::vector<Precise> predictor{1};
  std::vector<Precise> taps;
  double unpredicted = own[0].real() * (1 + kLoading);
  double direct_error = energy;
  Response best;
  for (std::size_t order = 0; order < own.size(); ++order) {
    if (order > 0) {
      Precise sum;
      for (std::size_t k = 0; k < order; ++k) sum += predictor[k] * own[order - k];
      const Precise reflection = -sum / unpredicted;
      predictor.emplace_back();
      for (std::size_t low = 0, high = order; low <= high && high > 0; ++low, --high) {
        const Precise old_low = predictor[low];
        predictor[low] += reflection * std::conj(predictor[high]);
        if (low < high) predictor[high] += reflection * std::conj(old_low);
      }
      unpredicted *= 1 - std::norm(reflection);
    }
    Precise missing = cross[order];
    for (std::size_t k = 0; k < order; ++k) missing -= taps[k] * own[order - k];
    const Precise step = missing / unpredicted;
    taps.emplace_back();
    for (std::size_t k = 0; k <= order; ++k) taps[k] += step * std::conj(predictor[order - k]);
    energy -= std::norm(missing) / unpredicted;

    const auto late_taps = static_cast<double>(std::ssize(taps) - kDirectTaps);
    if (late_taps <= 0) direct_error = energy;
    const double gain = std::log(direct_error / energy) - kTapCost * late_taps / samples;
    if (late_taps > 0 && gain > best.gain) best = {taps, gain};
  }
  return best;
}

}  // namespace

std::optional<Echoes> find_echoes(std::span<const Complex> samples, std::span<const Complex> wave) {
  std::vector<Complex> heard(kDirectReach);
  heard.insert(heard.end(), samples.begin(), samples.end());
  // Where the reading has no characters, the samples say nothing about the line.
  const Index count = std::ssize(wave) - std::ranges::count(wave, Complex{});
  const Index most_taps = std::min(kMostTaps, count / kLeastSamplesPerTap);
  if (most_taps <= kDirectTaps) return std::nullopt;

  std::vector<Precise> own;
  std::vector<Precise> cross;
  for (Index lag = 0; lag < most_taps; ++lag) {
    own.emplace_back(dot(wave.first(wave.size() - lag), wave.subspan(lag)));
    cross.emplace_back(
        dot(wave.first(std::min<std::size_t>(wave.size(), heard.size() - lag)), std::span{heard}.subspan(lag)));
  }
  const double energy = dot(samples, samples).real();
  const Response response = fit_response(own, cross, energy, static_cast<double>(count));
  if (response.gain < kLeastGain) return std::nullopt;

  // dot() takes the conjugate, and runs forwards in time.
  std::vector<Complex> late;
  for (Index k = std::ssize(response.taps) - 1; k >= kDirectTaps; --k) late.emplace_back(std::conj(response.taps[k]));
  std::vector<Complex> past(late.size() + kDirectReach);
  past.insert(past.end(), wave.begin(), wave.end());
  Echoes echoes{.used_freedom = 2 * static_cast<float>(late.size()) / static_cast<float>(count)};
  for (std::size_t i = 0; i < samples.size(); ++i) echoes.samples.push_back(dot(late, std::span{past}.subspan(i)));
  echoes.power_share = mean_power(echoes.samples) / mean_power(samples);
  return echoes;
}

}  // namespace hartwave::dsp
