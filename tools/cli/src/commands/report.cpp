#include <cerrno>
#include <cstring>
#include <fstream>
#include <utility>

#include "commands/command.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "formats/report_writer.hpp"
#include "io/journal_reader.hpp"
#include "io/report.hpp"
#include "page/page.hpp"

namespace hartwave {
namespace {

struct ReportOptions {
  std::string path;
  std::string output_path;
  RecordingOptions recording;
  AnalysisOptions analysis;
  std::vector<std::string> profiles;
};

void declare_report(Flags& flags, ReportOptions& options) {
  flags.text("FILE", "", "A recording, packet capture, log or journal, or - for standard input", options.path)
      .required();
  flags.text("-o", "OUT.html", "The page to write, or - for standard output", options.output_path).required();
  declare_profiles(flags, options.profiles);
  declare_analysis(flags, options.analysis, "all");
  declare_times(flags, options.analysis);
  declare_recording(flags, options.recording);
}

/// The page on its way to a file or to standard output. It is begun by the first record, so an input that fails at once
/// leaves an earlier report as it was. Each call throws Failure.
class Page {
 public:
  explicit Page(std::string path) : path_(std::move(path)) {}

  void add(std::string_view records) {
    if (!std::exchange(is_begun_, true)) {
      if (path_ != kStandardStream) file_.open(path_, std::ios::binary);
      write(report_head());
    }
    write(records);
  }

  void close() {
    if (!is_begun_ || !file_) return;
    write(report_tail());
    if (file_.is_open()) file_.close();
    check(file_);
  }

 private:
  void write(std::string_view text) {
    if (path_ == kStandardStream) return write_results(text);
    check(file_.write(text.data(), std::ssize(text)));
  }

  void check(const std::ostream& file) const {
    if (!file) throw Failure(fmt::format("cannot write {}: {}", path_, std::strerror(errno)));
  }

  std::string path_;
  std::ofstream file_;
  bool is_begun_ = false;
};

void report_journal(const ReportOptions& options, const stack::Catalog& catalog, const ReportSinks& sinks) {
  if (options.analysis.start_date) throw Failure("a journal has its own dates, so it takes no --start-time");
  JournalReader journal{options.path, options.analysis, catalog};
  for (const std::string& note : journal.notes()) tell_user(note);
  ReportWriter writer{{.name = name_in_report(options.path), .filter = options.analysis.filter, .is_journal = true},
                      sinks.records};
  journal.give_report(writer);
}

void run_report(const ReportOptions& options) {
  refuse_to_overwrite(options.path, options.output_path);
  const stack::Catalog catalog = catalog_of(options.profiles, {options.output_path});
  Page page{options.output_path};
  const ReportSinks sinks{[&](std::string_view records) { page.add(records); }};
  try {
    if (may_be_journal(options.path)) {
      report_journal(options, catalog, sinks);
    } else {
      report_file(options.path, {options.recording, options.analysis, catalog, reading_callbacks(), false}, sinks);
    }
  } catch (const Failure&) {
    // What was heard before the input broke off is still worth having.
    page.close();
    throw;
  }
  page.close();
}

}  // namespace

Command report_command() {
  return Command::make("report", "Show a recording or a journal as one page, from episodes to waveforms",
                       declare_report, run_report);
}

}  // namespace hartwave
