#pragma once

#include <complex>
#include <memory>
#include <span>

namespace hartwave::dsp {

/// Eigen's KISS FFT, which is three times as fast as liquid-dsp's.
class Fft {
 public:
  explicit Fft(std::size_t size);
  ~Fft();

  /// Shorter input is padded with zeros. The result lasts until the next call.
  std::span<const std::complex<float>> transform(std::span<const std::complex<float>> samples);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hartwave::dsp
