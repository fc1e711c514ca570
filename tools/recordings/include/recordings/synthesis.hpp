#pragma once

#include <functional>

#include "hartwave/analysis/audio.hpp"
#include "hartwave/analysis/callbacks.hpp"
#include "hartwave/dsp/loop_model.hpp"
#include "hartwave/link/frame.hpp"

namespace hartwave {

struct SynthesisOptions {
  int sample_rate_hz = kUsualSampleRateHz;
  int preambles = link::kUsualPreambles;  ///< For a burst that was typed with none.
  double pause_s = 0.1;                   ///< Before, between and after the bursts.
  dsp::Transmitter transmitter;
  double tolerance = 0;  ///< Each burst's tones and bit rate are off by at most this share.
  dsp::LoopFaults faults;
  std::uint64_t seed = 1;
};

/// Throws Failure for a tone or a fault that the sample rate cannot carry.
void require_rate_to_fit(const SynthesisOptions& options);

/// The loop with these faults, whose levels are set against the sender's.
[[nodiscard]] dsp::LoopModel loop_model_of(const SynthesisOptions& options);

/// One burst of bare bits, with no pause around it. Its samples may pass full scale. Throws Failure.
[[nodiscard]] std::vector<float> synthesise_bits(std::span<const std::uint8_t> bits, const SynthesisOptions& options);

/// The audio of typed bursts, as a sender and a loop with these faults would leave it.
class Synthesis {
 public:
  using Bursts = std::vector<std::vector<dsp::Character>>;
  using SampleSink = std::function<void(std::span<float>)>;

  /// Throws Failure for a tone that the sample rate cannot carry.
  Synthesis(Bursts bursts, SynthesisOptions options);

  void play(const SampleSink& sink, const Callbacks& callbacks) const;

 private:
  Bursts bursts_;
  SynthesisOptions options_;
  float gain_ = 1;
};

}  // namespace hartwave
