#include "commands/command.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "console/event_printer.hpp"
#include "console/pcap_output.hpp"
#include "hartwave/io/decoder.hpp"

namespace hartwave {
namespace {

struct DecodeOptions {
  std::string path;
  RecordingOptions recording;
  AnalysisOptions analysis;
  std::string pcap_path;  ///< Empty for none.
  PrintOptions printing;
  std::vector<std::string> profiles;
};

void declare_decode(Flags& flags, DecodeOptions& options) {
  flags.text("FILE", "", "A recording or a packet capture, or - for standard input", options.path).required();
  declare_pcap(flags, options.pcap_path);
  declare_printing(flags, options.printing);
  declare_profiles(flags, options.profiles);
  declare_analysis(flags, options.analysis, "all");
  declare_recording(flags, options.recording);
}

void run_decode(const DecodeOptions& options) {
  note_input(options.path);
  const stack::Catalog catalog = catalog_of(options.profiles, {options.pcap_path});
  Decoder decoder{options.path, {options.recording, options.analysis, catalog, reading_callbacks()}};

  std::optional<PcapOutput> pcap;
  if (!options.pcap_path.empty()) pcap.emplace(options.pcap_path);
  EventPrinter printer{options.printing, decoder.has_several_loops(), [&](std::string_view lines) {
                         if (options.pcap_path == kStandardStream) return;
                         decoder.is_live() ? write_results_now(lines) : write_results(lines);
                       }};
  const EventSink sink = [&](const Event& event) {
    printer.print(event);
    if (pcap) pcap->write(event, decoder.start());
  };
  while (decoder.step(sink)) continue;
  // What came before a fault in the input is still worth having.
  printer.end(decoder.ending());
  if (decoder.failure()) throw Failure(*decoder.failure());
  decoder.tell_assumptions();
}

}  // namespace

Command decode_command() {
  return Command::make("decode", "Explain the conversation in a recording", declare_decode, run_decode);
}

}  // namespace hartwave
