#pragma once

#include <complex>
#include <memory>
#include <span>
#include <vector>

struct fftplan_s;

namespace hartwave::dsp {

/// liquid-dsp's FFT.
class Fft {
 public:
  explicit Fft(std::size_t size);

  /// Shorter input is padded with zeros. The result lasts until the next call.
  std::span<const std::complex<float>> transform(std::span<const std::complex<float>> samples);
  /// The same for real samples, in about half the time. It gives only the bins below half the sample rate.
  std::span<const std::complex<float>> transform_real(std::span<const float> samples);

 private:
  void execute(std::size_t size);

  std::vector<std::complex<float>> in_;
  std::vector<std::complex<float>> out_;
  std::vector<std::complex<float>> twiddles_;
  std::unique_ptr<fftplan_s, int (*)(fftplan_s*)> plan_;
  std::size_t planned_size_ = 0;
};

}  // namespace hartwave::dsp
