#pragma once

#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "hartwave/dsp/character.hpp"
#include "math/tape.hpp"

// After the front end, every block works on the baseband: the band around the two tones, as complex samples at four
// a bit. A sine of peak 1 is there a phasor of length 1 that turns at the sine's own frequency.

namespace hartwave::dsp {

using Complex = std::complex<float>;

constexpr double kTurn = 2 * std::numbers::pi;  ///< In radians.

constexpr int kSamplesPerBit = 4;
constexpr double kBasebandRateHz = kSamplesPerBit * kBaud;
/// Real samples on their way to the band-pass come at this rate. They still hold the mains' low harmonics.
constexpr double kMiddleRateHz = 2 * kBasebandRateHz;
constexpr Duration kSampleTime = kBitTime / kSamplesPerBit;

/// Work is done in slices that never cross a multiple of this, and state that feeds back changes only there.
/// That is what makes the split of the input into blocks irrelevant.
constexpr Index kSlice = 256;

/// Far below any signal, and added so that silence divides by no zero.
constexpr float kTiny = 1e-20F;

constexpr Time time_of(Index sample) { return Time{sample * kSampleTime}; }
constexpr Index sample_at(Time time) { return time.time_since_epoch() / kSampleTime; }
constexpr double in_samples(Duration duration) { return to_seconds(duration) * kBasebandRateHz; }
constexpr Duration from_samples(double samples) { return Duration{static_cast<Index>(samples * kSampleTime.count())}; }

/// std::abs guards against overflow, and is several times slower for it.
inline float magnitude(Complex value) { return std::sqrt(std::norm(value)); }

/// A power in the baseband, where a full-scale sine has 1.
inline double in_dbfs(double power) { return 10 * std::log10(power + 1e-24); }

/// How much two powers differ, from 0 to 1. Half a bit apart, a clean carrier's give 0 and those of noise 0.5 on
/// average.
inline float roughness_of(float first, float second) { return std::abs(first - second) / (first + second + 1e-30F); }

inline Complex phasor(double turns) {
  const auto fraction = static_cast<float>(turns - static_cast<double>(static_cast<Index>(turns)));
  return std::polar(1.0F, 2 * std::numbers::pi_v<float> * fraction);
}

/// A phasor that turns by a fixed step. In double precision, so that it stays true for many seconds.
class Oscillator {
 public:
  explicit Oscillator(double frequency_hz)
      : step_(std::polar(1.0, 2 * std::numbers::pi * frequency_hz / kBasebandRateHz)) {}

  Complex next() {
    const Complex now{value_};
    value_ *= step_;
    return now;
  }

 private:
  std::complex<double> step_;
  std::complex<double> value_ = 1;
};

/// The recent past of the real samples at kMiddleRateHz. Pair n, an even and an odd sample, is at baseband sample n.
struct RealBand {
  RealBand(Index memory, Index most_added) : even(memory, most_added), odd(memory, most_added) {}

  [[nodiscard]] Index end() const { return even.end(); }

  /// Appends what the other has beyond this one's end.
  void catch_up_with(const RealBand& other) {
    const Index first = end();
    std::ranges::copy(other.even.span(first, other.end()), even.extend(other.end() - first).begin());
    std::ranges::copy(other.odd.span(first, other.end()), odd.extend(other.end() - first).begin());
  }

  Tape even;
  Tape odd;
};

/// The baseband's recent past. Real and imaginary parts are separate arrays, for the vector kernels.
struct Baseband {
  explicit Baseband(Index memory) : real(memory, kSlice), imag(memory, kSlice) {}
  /// With room for only the samples from `first` to before `end`.
  Baseband(Index first, Index end) : real(0, end - first, first), imag(0, end - first, first) {}

  [[nodiscard]] Index end() const { return real.end(); }
  [[nodiscard]] Complex operator[](Index index) const { return {real[index], imag[index]}; }

  void set(Index index, Complex value) {
    *real.at(index) = value.real();
    *imag.at(index) = value.imag();
  }

  void subtract(Index index, Complex value) {
    *real.at(index) -= value.real();
    *imag.at(index) -= value.imag();
  }

  [[nodiscard]] std::vector<Complex> copy(Index from, Index to) const {
    std::vector<Complex> samples(static_cast<std::size_t>(to - from));
    for (Index index = from; index < to; ++index) samples[index - from] = (*this)[index];
    return samples;
  }

  Tape real;
  Tape imag;
};

}  // namespace hartwave::dsp
