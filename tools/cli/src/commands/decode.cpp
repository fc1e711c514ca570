
#include "commands/command.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "console/event_printer.hpp"
#include "console/keepers.hpp"
#include "console/pcap_output.hpp"
#include "hartwave/io/decoder.hpp"
#include "io/journal_reader.hpp"
#include "io/path.hpp"

namespace hartwave {
namespace {

struct DecodeOptions {
  std::string path;
  RecordingOptions recording;
  AnalysisOptions analysis;
  std::string pcap_path;  ///< Empty for none.
  PrintOptions printing;
  KeepOptions keeping;
  std::vector<std::string> profiles;
};

void declare_decode(Flags& flags, DecodeOptions& options) {
  flags.text("FILE", "", "A recording or a packet capture, or - for standard input", options.path).required();
  declare_pcap(flags, options.pcap_path);
  declare_printing(flags, options.printing);
  declare_episodes(flags, options.printing);
  declare_profiles(flags, options.profiles);
  declare_analysis(flags, options.analysis, "all");
  const std::vector<Flag*> bounds = declare_times(flags, options.analysis);
  declare_recording(flags, options.recording);
  Flag& journal = *declare_keeping(flags, options.keeping).front();
  for (const Flag* const bound : bounds) journal.excludes(*bound);
}

void run_decode(DecodeOptions options) {
  note_input(options.path);
  const stack::Catalog catalog = catalog_of(options.profiles, {options.pcap_path});
  if (may_be_journal(options.path)) {
    throw Failure(fmt::format("{} is a database, and no recording: `hartwave history` and `report` read a journal",
                              options.path));
  }
  options.analysis.memory = options.keeping.memory;
  Decoder decoder{options.path, {options.recording, options.analysis, catalog, reading_callbacks()}};

  if (!options.keeping.journal.path.empty() && !decoder.is_live() && options.path != kStandardStream)
    options.keeping.journal.fingerprint =
        fingerprint_of(options.path, options.analysis.start_date, options.analysis.channels);
  Keepers keepers{options.keeping, decoder.is_live() ? Pace::kPipe : Pace::kFile, path_of(options.path).stem().string(),
                  options.analysis.filter};
  if (const auto format = decoder.format()) keepers.expect_audio(*format, options.analysis);
  // A recording that is too old for the journal is refused before anything is printed.
  if (decoder.now().utc) keepers.advance(decoder.now());
  refuse_to_overwrite(options.keeping.journal.path, options.pcap_path);
  std::optional<PcapOutput> pcap;
  if (!options.pcap_path.empty()) pcap.emplace(options.pcap_path, decoder.is_live());
  EventPrinter printer{options.printing, decoder.has_several_loops(), [&](std::string_view lines) {
                         if (options.pcap_path == kStandardStream) return;
                         decoder.is_live() ? write_results_now(lines) : write_results(lines);
                       }};
  const EventSink sink = [&](const Event& event) {
    keepers.add(event);
    printer.print(event);
    if (pcap) pcap->write(event);
  };
  const Decoder::AudioTap tap = [&](const AudioBlock& block) { keepers.hear(block); };
  while (decoder.step(sink, tap)) keepers.advance(decoder.now());
  // What came before a fault in the input is still worth having.
  printer.end(decoder.ending());
  keepers.finish(decoder.ending());
  if (pcap) pcap->finish();
  if (decoder.failure()) throw Failure(*decoder.failure());
  decoder.tell_assumptions();
}

}  // namespace

Command decode_command() {
  return Command::make("decode", "Explain the conversation in a recording",
                       {"hartwave decode loop.wav", "hartwave decode stereo.flac --channel 2 --format csv"},
                       declare_decode, run_decode);
}

}  // namespace hartwave
