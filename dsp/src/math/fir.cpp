#include "math/fir.hpp"

#include <Eigen/Core>

namespace hartwave::dsp {

Complex dot(std::span<const Complex> first, std::span<const Complex> second) {
  using Vector = Eigen::Map<const Eigen::VectorXcf>;
  return Vector(first.data(), std::ssize(first)).dot(Vector(second.data(), std::ssize(first)));
}

float mean_power(std::span<const Complex> samples) {
  float sum = 0;
  for (const Complex sample : samples) sum += std::norm(sample);
  return sum / static_cast<float>(std::max<std::size_t>(samples.size(), 1));
}

std::vector<Complex> convolve(std::span<const Complex> samples, std::span<const Complex> taps) {
  std::vector<Complex> padded(samples.size() + taps.size());
  std::ranges::copy(samples, padded.begin() + std::ssize(taps) / 2);
  std::vector<Complex> filtered(samples.size());
  for (std::size_t i = 0; i < filtered.size(); ++i) filtered[i] = dot(taps, std::span{padded}.subspan(i));
  return filtered;
}

}  // namespace hartwave::dsp
