#include <array>
#include <utility>

#include <fmt/format.h>

#include <cmath>

#include "commands/command.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "flags/declarations.hpp"
#include "io/card_output.hpp"
#include "io/file_writer.hpp"

namespace hartwave {
namespace {

struct ModemTxOptions : SynthesisOptions {
  ModemTxOptions() {
    transmitter = {.lead_bits = 24, .tail_bits = 4};
  }  // With no preamble, receivers need more carrier.

  std::string output_path;  ///< Empty for the sound card.
  std::string card_name;
};

void declare_modem_tx(Flags& flags, ModemTxOptions& options) {
  const Flag& file = flags.text(
      "-o", "OUT.wav", "The file to write, or - for standard output (default: the sound card)", options.output_path);
  flags.text("--soundcard", "NAME", "The sound card: its name, or a part of it", options.card_name).excludes(file);
  declare_framing(flags, options.transmitter.framing);
  declare_rate(flags, options.sample_rate_hz);
  declare_level(flags, options.transmitter);
  declare_seed(flags, options.seed);
  declare_loop_faults(flags, options.faults);
}

/// Silence around a burst, in which a receiver's filters settle and it sees the carrier end.
constexpr int kPausesPerS = 20;

/// The input is a stream, so its peak cannot be known beforehand. A trial of the loop's faults gives it, with a margin.
float gain_for_faults(const ModemTxOptions& options) {
  constexpr float kMargin = 1.3F;
  float peak = 0;
  for (const float sample : synthesise_bits(std::vector<std::uint8_t>(2400, 1), options))
    peak = std::max(peak, std::abs(sample));
  const bool adds_nothing = peak <= 1.001 * options.transmitter.peak;
  if (adds_nothing || kMargin * peak <= 1) return 1;
  tell_user(fmt::format("reduced the overall level by {:.1f} dB to fit full scale", 20 * std::log10(kMargin * peak)));
  return 1 / (kMargin * peak);
}

/// Sends standard input up to its end. With `as_it_comes` the carrier drops whenever no more is waiting.
void transmit(AudioSink& sink, const ModemTxOptions& options, bool as_it_comes) {
  dsp::Modulator modulator(options.sample_rate_hz, options.transmitter);
  const std::vector<float> pause(options.sample_rate_hz / kPausesPerS);
  std::vector<float> samples;
  std::array<std::uint8_t, 256> bytes{};
  bool carrier_is_on = false;
  std::size_t count = 0;
  dsp::LoopModel loop = loop_model_of(options);
  const auto play = [&, gain = gain_for_faults(options)](std::vector<float> audio) {
    loop.apply(audio);
    for (float& sample : audio) sample *= gain;
    sink.write(audio);
  };
  play(pause);
  do {
    count = read_standard_input(bytes);
    samples.clear();
    if (count > 0 && !std::exchange(carrier_is_on, true)) modulator.start_carrier(samples);
    modulator.send(std::span{bytes}.first(count), samples);
    if ((count == 0 || (as_it_comes && !standard_input_is_ready())) && std::exchange(carrier_is_on, false)) {
      modulator.stop_carrier(samples);
      samples.insert(samples.end(), pause.begin(), pause.end());
    }
    play(samples);
  } while (count > 0);
  sink.finish();
}

void run_modem_tx(const ModemTxOptions& options) {
  require_rate_to_fit(options);
  if (options.output_path.empty()) {
    mute_sound_system();
    CardOutput card{options.card_name, options.sample_rate_hz};
    transmit(card, options, true);
  } else {
    refuse_to_overwrite(kStandardStream, options.output_path);
    FileWriter file{open_output(options.output_path, {.mark = kSynthesisedMark}),
                    {.sample_rate_hz = options.sample_rate_hz}};
    transmit(file, options, options.output_path == kStandardStream);
  }
}

}  // namespace

Command modem_tx_command() {
  return Command::make("tx", "Turn the bytes on standard input into audio",
                       {"echo Hello | hartwave modem tx --framing 8N1 -o hello.wav"}, declare_modem_tx, run_modem_tx);
}

}  // namespace hartwave
