#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "audio/file_writer.hpp"
#include "commands/commands.hpp"
#include "commands/profile_loading.hpp"
#include "system/console.hpp"
#include "system/failure.hpp"
#include "system/platform.hpp"
#include "text/typed_bursts.hpp"

namespace hartwave::tools {
namespace {

using SampleSink = std::function<void(std::span<float>)>;

void require_below_nyquist(double frequency_hz, int sample_rate_hz) {
  if (2 * frequency_hz < sample_rate_hz) return;
  throw Failure(fmt::format("a tone of {} Hz needs a sample rate above {} Hz", frequency_hz, 2 * frequency_hz));
}

/// Gives the same samples each time it is called.
void synthesise(const std::vector<Bytes>& bursts, const EncodeOptions& options, const SampleSink& sink) {
  dsp::LoopFaults faults = options.faults;
  faults.signal_peak = options.transmitter.peak;
  dsp::LoopModel loop(options.sample_rate_hz, faults, options.seed);
  std::mt19937_64 random{~options.seed};
  const auto send = [&](std::vector<float> samples) {
    loop.apply(samples);
    sink(samples);
  };
  const std::vector<float> pause(std::lround(options.pause_s * options.sample_rate_hz));

  send(pause);
  for (const Bytes& burst : bursts) {
    const Bytes bytes = link::with_preambles(burst, burst.front() == link::kPreamble ? 0 : options.preambles);
    send(dsp::modulate(bytes, options.sample_rate_hz,
                       dsp::within_tolerance(options.transmitter, options.tolerance, random)));
    send(pause);
  }
}

/// Hum and noise may be far louder than the signal, and the file must add no clipping that was not asked for.
float gain_to_fit(const std::vector<Bytes>& bursts, const EncodeOptions& options) {
  float peak = 1;
  synthesise(bursts, options, [&](std::span<float> samples) {
    for (const float sample : samples) peak = std::max(peak, std::abs(sample));
  });
  return 1 / peak;
}

}  // namespace

void run_encode(const EncodeOptions& options) {
  if (std::ranges::count(options.hex, kStandardStream) > 0) refuse_to_overwrite(kStandardStream, options.output_path);
  for (const std::string& profile : options.profiles) refuse_to_overwrite(profile, options.output_path);
  // Hex needs no profile, but a script that gives the flag to every command still learns of a mistake in it.
  static_cast<void>(load_catalog(options.profiles));
  require_below_nyquist(std::max(options.transmitter.mark_hz, options.transmitter.space_hz), options.sample_rate_hz);
  for (const auto& tone : options.faults.tones) require_below_nyquist(tone.frequency_hz, options.sample_rate_hz);

  const std::vector<Bytes> bursts = typed_bursts(options.hex);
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
