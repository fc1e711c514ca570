#include "commands/command.hpp"
#include "console/any_input.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "console/page_file.hpp"

namespace hartwave {
namespace {

struct ReportOptions : InputOptions {
  std::string output_path;
  std::vector<std::string> profiles;
};

void declare_report(Flags& flags, ReportOptions& options) {
  flags.text("FILE", "", kAnyInputHelp, options.path).required();
  flags.text("-o", "OUT.html", "The page to write, or - for standard output", options.output_path).required();
  declare_profiles(flags, options.profiles);
  declare_analysis(flags, options.analysis, "all");
  declare_times(flags, options.analysis);
  declare_recording(flags, options.recording);
}

void run_report(const ReportOptions& options) {
  note_input(options.path);
  const stack::Catalog catalog = catalog_of(options.profiles);
  write_page(options.output_path, [&](const RecordSink& records) {
    read_any_input(options, catalog, {records, nullptr});
  });
}

}  // namespace

Command report_command() {
  return Command::make("report", "Show a recording or a journal as one page, from episodes to waveforms",
                       {"hartwave report loop.wav -o loop.html"}, declare_report, run_report);
}

}  // namespace hartwave
