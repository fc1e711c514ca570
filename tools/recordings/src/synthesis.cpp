#include "recordings/synthesis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "hartwave/analysis/failure.hpp"

namespace hartwave {
namespace {

constexpr std::size_t kBlockSamples = 1 << 16;

void require_below_nyquist(double frequency_hz, int sample_rate_hz) {
  if (2 * frequency_hz < sample_rate_hz) return;
  throw Failure(fmt::format("a tone of {} Hz needs a sample rate above {} Hz", frequency_hz, 2 * frequency_hz));
}

/// Gives the same samples each time it is called.
void modulate(const Synthesis::Bursts& bursts, const SynthesisOptions& options, const Synthesis::SampleSink& sink) {
  dsp::LoopModel loop = loop_model_of(options);
  std::mt19937_64 random{~options.seed};
  std::uint64_t burst_seed = options.seed << 32U;
  const auto send = [&](std::vector<float> samples) {
    loop.apply(samples);
    sink(samples);
  };
  const std::vector<float> pause(std::lround(options.pause_s * options.sample_rate_hz));

  send(pause);
  for (const std::vector<dsp::Character>& burst : bursts) {
    dsp::Transmitter transmitter = dsp::within_tolerance(options.transmitter, options.tolerance, random);
    transmitter.unsteadiness.seed = ++burst_seed;
    dsp::Modulator modulator(options.sample_rate_hz, transmitter);
    std::vector<float> samples;
    modulator.start_carrier(samples);
    // With fewer than 8 data bits, a preamble has fewer ones.
    if (burst.front().value() != link::kPreamble >> (8 - transmitter.framing.data_bits))
      modulator.send(link::with_preambles({}, options.preambles), samples);
    for (const dsp::Character& character : burst) {
      modulator.send_bits(character.bits, samples);
      if (samples.size() >= kBlockSamples) send(std::exchange(samples, {}));
    }
    modulator.stop_carrier(samples);
    send(std::move(samples));
    send(pause);
  }
}

/// Hum and noise may be far louder than the signal, and the file must add no clipping that was not asked for.
float gain_to_fit(const Synthesis::Bursts& bursts, const SynthesisOptions& options) {
  float peak = 1;
  modulate(bursts, options, [&](std::span<float> samples) {
    for (const float sample : samples) peak = std::max(peak, std::abs(sample));
  });
  return 1 / peak;
}

}  // namespace

void require_rate_to_fit(const SynthesisOptions& options) {
  require_below_nyquist(std::max(options.transmitter.mark_hz, options.transmitter.space_hz), options.sample_rate_hz);
  for (const auto& tone : options.faults.tones) require_below_nyquist(tone.frequency_hz, options.sample_rate_hz);
  for (const auto& drive : options.faults.drives) require_below_nyquist(drive.highest_hz, options.sample_rate_hz);
  for (const auto& band : options.faults.bands) require_below_nyquist(band.highest_hz, options.sample_rate_hz);
  for (const auto& pulses : options.faults.pulses) require_below_nyquist(pulses.ring_hz, options.sample_rate_hz);
}

dsp::LoopModel loop_model_of(const SynthesisOptions& options) {
  dsp::LoopFaults faults = options.faults;
  faults.signal_peak = options.transmitter.peak;
  return {static_cast<double>(options.sample_rate_hz), faults, options.seed};
}

std::vector<float> synthesise_bits(std::span<const std::uint8_t> bits, const SynthesisOptions& options) {
  require_rate_to_fit(options);
  std::mt19937_64 random{~options.seed};
  dsp::Transmitter transmitter = dsp::within_tolerance(options.transmitter, options.tolerance, random);
  transmitter.unsteadiness.seed = random();
  dsp::Modulator modulator(options.sample_rate_hz, transmitter);
  std::vector<float> samples;
  modulator.start_carrier(samples);
  for (const std::uint8_t bit : bits) modulator.send_bit(bit != 0, samples);
  modulator.stop_carrier(samples);
  // Rounding may add a sample at the very instant at which the last bit ends.
  const double length_bits = transmitter.lead_bits + static_cast<double>(bits.size()) + transmitter.tail_bits;
  samples.resize(std::lround(length_bits / transmitter.baud * options.sample_rate_hz));
  loop_model_of(options).apply(samples);
  return samples;
}

Synthesis::Synthesis(Bursts bursts, SynthesisOptions options)
    : bursts_(std::move(bursts)), options_(std::move(options)) {
  require_rate_to_fit(options_);
  gain_ = gain_to_fit(bursts_, options_);
}

void Synthesis::play(const SampleSink& sink, const Callbacks& callbacks) const {
  modulate(bursts_, options_, [&](std::span<float> samples) {
    for (float& sample : samples) sample *= gain_;
    sink(samples);
  });
  if (gain_ < 1)
    callbacks.tell(fmt::format("reduced the overall level by {:.1f} dB to fit full scale", -20 * std::log10(gain_)));
}

}  // namespace hartwave
