#include <array>
#include <utility>

#include "audio/card_output.hpp"
#include "audio/file_writer.hpp"
#include "commands/commands.hpp"
#include "system/console.hpp"
#include "system/platform.hpp"

namespace hartwave::tools {
namespace {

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

}  // namespace

void run_modem_tx(const ModemTxOptions& options) {
  if (options.output_path.empty()) {
    CardOutput card{options.card_name, options.sample_rate_hz};
    transmit(card, options, true);
  } else {
    refuse_to_overwrite(kStandardStream, options.output_path);
    FileWriter file{options.output_path, {.sample_rate_hz = options.sample_rate_hz}};
    transmit(file, options, options.output_path == kStandardStream);
  }
}

}  // namespace hartwave::tools
