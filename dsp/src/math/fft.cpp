#include "math/fft.hpp"

#include <unsupported/Eigen/FFT>
#include <vector>

namespace hartwave::dsp {

struct Fft::State {
  template <class Sample>
  void transform(std::span<const Sample> samples, std::vector<Sample>& padded) {
    padded.assign(samples.begin(), samples.end());
    padded.resize(out.size());
    plan.fwd(out.data(), padded.data(), std::ssize(out));
  }

  std::vector<std::complex<float>> in;
  std::vector<float> real_in;
  std::vector<std::complex<float>> out;
  Eigen::FFT<float> plan;
};

Fft::Fft(std::size_t size) : state_(std::make_unique<State>()) {
  state_->out.resize(size);
  state_->plan.SetFlag(Eigen::FFT<float>::HalfSpectrum);
}

Fft::~Fft() = default;

std::span<const std::complex<float>> Fft::transform(std::span<const std::complex<float>> samples) {
  state_->transform(samples, state_->in);
  return state_->out;
}

std::span<const std::complex<float>> Fft::transform_real(std::span<const float> samples) {
  state_->transform(samples, state_->real_in);
  return std::span{state_->out}.first(state_->out.size() / 2);
}

}  // namespace hartwave::dsp
