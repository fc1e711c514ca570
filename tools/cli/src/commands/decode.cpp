
#include "analysis/frame_filter.hpp"
#include "commands/command.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "console/decoding.hpp"
#include "console/output_options.hpp"
#include "hartwave/io/decoder.hpp"
#include "io/path.hpp"

namespace hartwave {
namespace {

struct DecodeOptions {
  std::string path;
  RecordingOptions recording;
  AnalysisOptions analysis;
  PrintOptions printing;
  OutputOptions outputs;
  std::vector<std::string> profiles;
};

void declare_decode(Flags& flags, DecodeOptions& options) {
  flags.text("FILE", "", "A recording or a packet capture, or - for standard input", options.path).required();
  declare_printing(flags, options.printing);
  declare_episodes(flags, options.printing);
  declare_profiles(flags, options.profiles);
  declare_analysis(flags, options.analysis, "all");
  const std::vector<Flag*> bounds = declare_times(flags, options.analysis);
  declare_recording(flags, options.recording);
  Flag& journal = *declare_outputs(flags, options.outputs, false).front();
  for (const Flag* const bound : bounds) journal.excludes(*bound);
}

void run_decode(DecodeOptions options) {
  note_input(options.path);
  const stack::Catalog catalog = catalog_of(options.profiles);
  if (may_be_journal(options.path)) {
    throw Failure(
        fmt::format("{} is a database, not a recording: `hartwave history` and `report` read a journal", options.path));
  }
  options.analysis.memory = options.outputs.memory;
  Decoder decoder{options.path, {options.recording, options.analysis, catalog, reading_callbacks()}};

  JournalOptions& journal = options.outputs.journal;
  journal.is_filtered = chooses_some(options.analysis.filter);
  if (!journal.path.empty() && !decoder.is_live() && options.path != kStandardStream)
    journal.fingerprint = fingerprint_of(options.path, options.analysis.start_date, options.analysis.channels);
  const Pace pace = decoder.is_live() ? Pace::kPipe : Pace::kFile;
  Outputs outputs;
  attach_outputs(outputs, options.outputs, pace, path_of(options.path).stem().string());
  attach_terminal(outputs, options.outputs, options.printing, pace);

  Decoding input{decoder, outputs};
  outputs.begin(input.info(options.path, options.analysis));
  outputs.run(input);
  // What came before a fault in the input was still worth giving.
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
