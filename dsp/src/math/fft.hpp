#pragma once

#include <complex>
#include <memory>
#include <span>

namespace hartwave::dsp {

/// Eigen's KISS FFT, which has a form for real samples.
class Fft {
 public:
  explicit Fft(std::size_t size);
  ~Fft();

  /// Shorter input is padded with zeros. The result lasts until the next call.
  std::span<const std::complex<float>> transform(std::span<const std::complex<float>> samples);

  /// The same for real samples, in half the time. It gives only the bins below half the sample rate.
  std::span<const std::complex<float>> transform_real(std::span<const float> samples);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hartwave::dsp
