#include "fft.hpp"

#include <unsupported/Eigen/FFT>
#include <vector>

namespace hartwave::dsp {

struct Fft::State {
  std::vector<std::complex<float>> in;
  std::vector<std::complex<float>> out;
  Eigen::FFT<float> plan;
};

Fft::Fft(std::size_t size) : state_(std::make_unique<State>()) { state_->in.resize(size); }
Fft::~Fft() = default;

std::span<const std::complex<float>> Fft::transform(std::span<const std::complex<float>> samples) {
  auto& [in, out, plan] = *state_;
  std::fill(std::copy(samples.begin(), samples.end(), in.begin()), in.end(), 0);
  plan.fwd(out, in);
  return out;
}

}  // namespace hartwave::dsp
