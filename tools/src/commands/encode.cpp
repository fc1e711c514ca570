#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "audio/file_writer.hpp"
#include "commands/commands.hpp"
#include "commands/profile_loading.hpp"
#include "system/console.hpp"
#include "system/failure.hpp"
#include "system/platform.hpp"
#include "text/typed_bursts.hpp"

namespace hartwave::tools {
namespace {

constexpr std::size_t kBlockSamples = 1 << 16;

using SampleSink = std::function<void(std::span<float>)>;

void require_below_nyquist(double frequency_hz, int sample_rate_hz) {
  if (2 * frequency_hz < sample_rate_hz) return;
  throw Failure(fmt::format("a tone of {} Hz needs a sample rate above {} Hz", frequency_hz, 2 * frequency_hz));
}

std::vector<Burst> bursts_to_send(const std::vector<std::string>& arguments) {
  const std::vector<HexLog> logs = typed_bursts(arguments);
  std::vector<Burst> bursts;
  for (const HexLog& log : logs) {
    // To leave out a frame with a slip in it would send another conversation than was meant.
    if (!log.slip.empty()) throw Failure(log.slip);
    std::ranges::copy(log.bursts, std::back_inserter(bursts));
  }
  if (bursts.empty()) throw Failure(why_no_frames(logs.front()));
  tell_notes(logs);
  return bursts;
}

/// Gives the same samples each time it is called.
void synthesise(const std::vector<Burst>& bursts, const EncodeOptions& options, const SampleSink& sink) {
  dsp::LoopFaults faults = options.faults;
  faults.signal_peak = options.transmitter.peak;
  dsp::LoopModel loop(options.sample_rate_hz, faults, options.seed);
  std::mt19937_64 random{~options.seed};
  std::uint64_t burst_seed = options.seed << 32U;
  const auto send = [&](std::vector<float> samples) {
    loop.apply(samples);
    sink(samples);
  };
  const std::vector<float> pause(std::lround(options.pause_s * options.sample_rate_hz));

  send(pause);
  for (const Burst& burst : bursts) {
    dsp::Transmitter transmitter = dsp::within_tolerance(options.transmitter, options.tolerance, random);
    transmitter.unsteadiness.seed = ++burst_seed;
    dsp::Modulator modulator(options.sample_rate_hz, transmitter);
    std::vector<float> samples;
    modulator.start_carrier(samples);
    if (burst.bytes.front() != link::kPreamble) modulator.send(link::with_preambles({}, options.preambles), samples);
    for (const dsp::Character& character : burst.characters(options.transmitter.framing)) {
      modulator.send_bits(character.bits, samples);
      if (samples.size() >= kBlockSamples) send(std::exchange(samples, {}));
    }
    modulator.stop_carrier(samples);
    send(std::move(samples));
    send(pause);
  }
}

/// Hum and noise may be far louder than the signal, and the file must add no clipping that was not asked for.
float gain_to_fit(const std::vector<Burst>& bursts, const EncodeOptions& options) {
  float peak = 1;
  synthesise(bursts, options, [&](std::span<float> samples) {
    for (const float sample : samples) peak = std::max(peak, std::abs(sample));
  });
  return 1 / peak;
}

}  // namespace

void run_encode(const EncodeOptions& options) {
  for (const std::string& argument : options.hex) {
    if (names_hex_file(argument)) refuse_to_overwrite(argument, options.output_path);
  }
  for (const std::string& profile : options.profiles) refuse_to_overwrite(profile, options.output_path);
  // Hex needs no profile, but a script that gives the flag to every command still learns of a mistake in it.
  static_cast<void>(load_catalog(options.profiles));
  require_below_nyquist(std::max(options.transmitter.mark_hz, options.transmitter.space_hz), options.sample_rate_hz);
  for (const auto& tone : options.faults.tones) require_below_nyquist(tone.frequency_hz, options.sample_rate_hz);
  for (const auto& drive : options.faults.drives) require_below_nyquist(drive.highest_hz, options.sample_rate_hz);
  for (const auto& band : options.faults.bands) require_below_nyquist(band.highest_hz, options.sample_rate_hz);
  for (const auto& pulses : options.faults.pulses) require_below_nyquist(pulses.ring_hz, options.sample_rate_hz);

  const std::vector<Burst> bursts = bursts_to_send(options.hex);
  const float gain = gain_to_fit(bursts, options);
  FileWriter file{options.output_path, {.sample_rate_hz = options.sample_rate_hz}};
  synthesise(bursts, options, [&](std::span<float> samples) {
    for (float& sample : samples) sample *= gain;
    file.write(samples);
  });
  file.finish();
  if (gain < 1) tell_user(fmt::format("turned all down by {:.1f} dB to fit full scale", -20 * std::log10(gain)));
}

}  // namespace hartwave::tools
