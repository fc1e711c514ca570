#include <array>
#include <utility>

#include "commands/command.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "flags/declarations.hpp"
#include "io/card_output.hpp"
#include "io/file_writer.hpp"

namespace hartwave {
namespace {

struct ModemTxOptions {
  std::string output_path;  ///< Empty for the sound card.
  std::string card_name;
  int sample_rate_hz = kUsualSampleRateHz;
  dsp::Transmitter transmitter{.lead_bits = 24, .tail_bits = 4};  ///< With no preamble, receivers need more carrier.
};

void declare_modem_tx(Flags& flags, ModemTxOptions& options) {
  const Flag& file = flags.text(
      "-o", "OUT.wav", "The file to write, or - for standard output (default: the sound card)", options.output_path);
  flags.text("--soundcard", "NAME", "The sound card: its name, or a part of it", options.card_name).excludes(file);
  declare_framing(flags, options.transmitter.framing);
  declare_rate(flags, options.sample_rate_hz);
  declare_level(flags, options.transmitter);
}

/// Silence around a burst, in which a receiver's filters settle and it sees the carrier end.
constexpr int kPausesPerS = 20;

/// Sends standard input up to its end. With `as_it_comes` the carrier drops whenever no more is waiting.
void transmit(AudioSink& sink, const ModemTxOptions& options, bool as_it_comes) {
  dsp::Modulator modulator(options.sample_rate_hz, options.transmitter);
  const std::vector<float> pause(options.sample_rate_hz / kPausesPerS);
  std::vector<float> samples;
  std::array<std::uint8_t, 256> bytes{};
  bool carrier_is_on = false;
  std::size_t count = 0;
  sink.write(pause);
  do {
    count = read_standard_input(bytes);
    samples.clear();
    if (count > 0 && !std::exchange(carrier_is_on, true)) modulator.start_carrier(samples);
    modulator.send(std::span{bytes}.first(count), samples);
    if ((count == 0 || (as_it_comes && !standard_input_is_ready())) && std::exchange(carrier_is_on, false)) {
      modulator.stop_carrier(samples);
      samples.insert(samples.end(), pause.begin(), pause.end());
    }
    sink.write(samples);
  } while (count > 0);
  sink.finish();
}

void run_modem_tx(const ModemTxOptions& options) {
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
