#pragma once

#include <complex>
#include <span>
#include <vector>

// The little of liquid-dsp that the receiver uses, in C++ terms.

struct fftplan_s;

namespace hartwave::dsp {

/// A Kaiser-window low-pass whose taps add up to 1. `cutoff` is where it is 6 dB down, in cycles a sample.
[[nodiscard]] std::vector<float> low_pass_taps(int count, double cutoff, double stop_band_db);

class Fft {
 public:
  explicit Fft(std::size_t size);
  Fft(const Fft&) = delete;
  Fft& operator=(const Fft&) = delete;
  ~Fft();

  /// Shorter input is padded with zeros. The result lasts until the next call.
  std::span<const std::complex<float>> transform(std::span<const std::complex<float>> samples);

 private:
  std::vector<std::complex<float>> in_;
  std::vector<std::complex<float>> out_;
  fftplan_s* plan_;
};

}  // namespace hartwave::dsp
