#include "commands/command.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "io/file_writer.hpp"
#include "logs/typed_bursts.hpp"

namespace hartwave {
namespace {

struct EncodeOptions {
  std::vector<std::string> hex;
  std::string output_path;
  std::vector<std::string> profiles;
  SynthesisOptions synthesis;
};

void declare_encode(Flags& flags, EncodeOptions& options) {
  declare_hex(flags, options.hex);
  flags.text("-o", "OUT.wav", "The file to write, or - for standard output", options.output_path).required();
  declare_synthesis(flags, options.synthesis, options.profiles);
}

void run_encode(const EncodeOptions& options) {
  // Encoding needs no profile, but a mistake in --profile is still reported, for scripts that pass it to every command.
  static_cast<void>(catalog_of(options.profiles));
  const std::vector<HexLog> logs = logs_of(options.hex);
  const Synthesis synthesis{bursts_to_send(logs, options.synthesis.transmitter.framing, console_callbacks()),
                            options.synthesis};
  FileWriter file{open_output(options.output_path, {.mark = kSynthesisedMark}),
                  {.sample_rate_hz = options.synthesis.sample_rate_hz}};
  synthesis.play([&](std::span<float> samples) { file.write(samples); }, console_callbacks());
  file.finish();
}

}  // namespace

Command encode_command() {
  return Command::make("encode", "Turn frames given as hex into audio",
                       {"hartwave encode 0280000082 -o poll.wav --ebn0 12"}, declare_encode, run_encode);
}

}  // namespace hartwave
