#pragma once

#include <functional>
#include <string>
#include <vector>

#include "hartwave/dsp/loop_model.hpp"
#include "hartwave/link/frame.hpp"

namespace hartwave::test {

using Samples = std::vector<float>;

/// From "02 80 00".
inline Bytes bytes_of(const std::string& hex) {
  Bytes bytes;
  for (std::size_t at = 0; at < hex.size(); at += 3) bytes.push_back(std::stoi(hex.substr(at, 2), nullptr, 16));
  return bytes;
}

/// With its check byte added.
inline Bytes sealed(const std::string& hex) {
  Bytes bytes = bytes_of(hex);
  bytes.push_back(link::check_byte(bytes));
  return bytes;
}

/// A recording that is put together burst by burst.
struct Wire {
  int rate_hz = 16000;
  dsp::Transmitter transmitter{.peak = 0.2};
  std::function<void(Samples&)> spoil;  ///< Changes each burst.
  Samples samples = Samples(count(0.3));

  [[nodiscard]] std::size_t count(double seconds) const { return static_cast<std::size_t>(seconds * rate_hz); }

  Wire& pause(double seconds) {
    samples.resize(samples.size() + count(seconds));
    return *this;
  }

  Wire& add(const Samples& more) {
    samples.insert(samples.end(), more.begin(), more.end());
    return *this;
  }

  Wire& send(const Bytes& frame) {
    Samples burst = dsp::modulate(link::with_preambles(frame), rate_hz, transmitter);
    if (spoil) spoil(burst);
    return add(burst);
  }

  [[nodiscard]] Samples through(dsp::LoopFaults faults) const {
    faults.signal_peak = transmitter.peak;
    Samples heard = samples;
    dsp::LoopModel(rate_hz, faults, 1).apply(heard);
    return heard;
  }
};

}  // namespace hartwave::test
