#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "commands/command.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "formats/report_writer.hpp"
#include "hartwave/io/decoder.hpp"
#include "io/journal_reader.hpp"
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
  flags.text("FILE", "", "A recording, a packet capture or a journal, or - for standard input", options.path)
      .required();
  flags.text("-o", "OUT.html", "The page to write, or - for standard output", options.output_path).required();
  declare_profiles(flags, options.profiles);
  declare_analysis(flags, options.analysis, "all");
  declare_times(flags, options.analysis);
  declare_recording(flags, options.recording);
}

/// The report on its way to a file or to standard output. Each call throws Failure.
class Report {
 public:
  Report(const ReportOptions& options, const std::optional<AudioFormat>& format, bool is_journal = false)
      : path_(options.output_path) {
    if (path_ != kStandardStream) file_.open(path_, std::ios::binary);
    write(report_head());
    const PageSource source{name_of(options.path),   format, options.analysis.channels,
                            options.analysis.filter, "",     is_journal};
    writer_.emplace(source, [this](std::string_view text) { write(text); });
  }

  ReportWriter& writer() { return *writer_; }

  /// Once the writer has finished.
  void close() {
    write(report_tail());
    if (file_.is_open()) file_.close();
    check(file_);
  }

 private:
  /// A report gets passed around, so it does not name the folder.
  static std::string name_of(const std::string& path) {
    return path == kStandardStream ? "standard input" : std::filesystem::path{path}.filename().string();
  }

  void write(std::string_view text) {
    if (path_ == kStandardStream) return write_results(text);
    check(file_.write(text.data(), std::ssize(text)));
  }

  void check(const std::ostream& file) const {
    if (!file) throw Failure(fmt::format("cannot write {}: {}", path_, std::strerror(errno)));
  }

  std::string path_;
  std::ofstream file_;
  std::optional<ReportWriter> writer_;
};

void report_journal(const ReportOptions& options, const stack::Catalog& catalog) {
  if (options.analysis.start_date) throw Failure("a journal has its own dates, so it takes no --start-time");
  JournalReader journal{options.path, options.analysis, catalog};
  for (const std::string& note : journal.notes()) tell_user(note);
  Report report{options, std::nullopt, true};
  journal.give_report(report.writer());
  report.close();
}

void run_report(const ReportOptions& options) {
  refuse_to_overwrite(options.path, options.output_path);
  const stack::Catalog catalog = catalog_of(options.profiles, {options.output_path});
  if (may_be_journal(options.path)) return report_journal(options, catalog);
  Decoder decoder{options.path, {options.recording, options.analysis, catalog, reading_callbacks(), false}};
  std::optional<AudioFormat> format = decoder.format();
  if (format && options.analysis.full_scale_v) format->full_scale_v = options.analysis.full_scale_v;

  // An input that fails at once leaves an earlier report as it was, so the new one is begun only when it must be.
  std::optional<Report> report;
  const auto begun = [&]() -> Report& {
    if (!report && format && decoder.failure()) throw Failure(*decoder.failure());
    return report ? *report : report.emplace(options, format);
  };
  const EventSink sink = [&](const Event& event) { begun().writer().add(event); };
  const Decoder::AudioTap tap = [&](const AudioBlock& block) { begun().writer().hear(block); };
  while (decoder.step(sink, tap)) continue;

  // What was heard before the input failed is still worth having, so the failure is thrown once the page is whole.
  const std::optional<Failure>& failure = decoder.failure();
  std::vector<std::string> notes;
  if (failure) notes.push_back(fmt::format("The input broke off: {}.", failure->what()));
  begun().writer().finish(decoder.ending(), notes);
  begun().close();
  if (failure) throw Failure(*failure);
}

}  // namespace

Command report_command() {
  return Command::make("report", "Show a recording or a journal as one page, from episodes to waveforms",
                       declare_report, run_report);
}

}  // namespace hartwave
