#include <algorithm>
#include <numeric>

#include "hartwave/dsp/measurements.hpp"
#include "math/baseband.hpp"
#include "math/fft.hpp"
#include "math/kernels.hpp"

namespace hartwave::dsp {

struct Spectrum::State {
  explicit State(std::size_t size) : fft(size), powers(size / 2) {}

  Fft fft;
  std::vector<float> window;
  std::vector<float> sane;
  std::vector<float> powers;
};

Spectrum::Spectrum(std::size_t size) : state_(std::make_unique<State>(size)) {}
Spectrum::Spectrum(Spectrum&&) noexcept = default;
Spectrum& Spectrum::operator=(Spectrum&&) noexcept = default;
Spectrum::~Spectrum() = default;

std::span<const float> Spectrum::powers_of(std::span<const float> samples) {
  auto& [fft, window, sane, powers] = *state_;
  const std::size_t count = std::min(samples.size(), 2 * powers.size());
  if (window.size() != count) {
    window.resize(count);
    Oscillator turn(kBasebandRateHz / static_cast<double>(count));
    for (float& weight : window) weight = 2 * (1 - turn.next().real()) / static_cast<float>(count);
  }
  sane.resize(count + kernels::kLanes);
  kernels::copy_sane(samples.first(count), sane.data());
  const double mean = std::inner_product(window.begin(), window.end(), sane.begin(), 0.0) / 2;

  for (std::size_t i = 0; i < count; ++i) sane[i] = window[i] * (sane[i] - static_cast<float>(mean));
  std::ranges::transform(fft.transform_real(std::span{sane}.first(count)), powers.begin(),
                         [](Complex bin) { return std::norm(bin); });
  return powers;
}

std::optional<Tone> peak_at(std::span<const float> powers, std::size_t bin, double bin_hz) {
  if (powers[bin] <= powers[bin - 1] || powers[bin] < powers[bin + 1]) return std::nullopt;
  // In decibels, the top of a Hann window's peak is nearly a parabola.
  const auto db = [&](std::size_t at) { return in_dbfs(powers[at]); };
  const double slope = (db(bin + 1) - db(bin - 1)) / 2;
  const double offset = slope / (2 * db(bin) - db(bin - 1) - db(bin + 1));
  if (!std::isfinite(offset)) return std::nullopt;
  return Tone{(static_cast<double>(bin) + offset) * bin_hz, db(bin) + slope * offset / 2};
}

}  // namespace hartwave::dsp
