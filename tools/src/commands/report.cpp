#include "commands/report.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <utility>

#include "commands/profile_loading.hpp"
#include "events/analyser.hpp"
#include "inputs/recording.hpp"
#include "pcap/packet_analyser.hpp"
#include "pcap/pcap_reader.hpp"
#include "system/console.hpp"
#include "system/failure.hpp"
#include "system/platform.hpp"
#include "viewer/report_writer.hpp"

namespace hartwave::tools {
namespace {

/// The report on its way to a file or to standard output. Each call throws Failure.
class Report {
 public:
  Report(const ReportOptions& options, const std::optional<AudioFormat>& format)
      : options_(options),
        file_(open()),
        writer_({name_of(options.path), format, options.analysis.channels, options.analysis.filter},
                [this](auto text) { write(text); }) {}

  ReportWriter& writer() { return writer_; }

  /// What was heard before the input failed is still worth having, so the failure is thrown once the page is whole.
  void finish(const Ending& ending, const std::optional<Failure>& input_failure) {
    std::vector<std::string> notes;
    if (input_failure) notes.push_back(fmt::format("The input broke off: {}.", input_failure->what()));
    writer_.finish(ending, notes);
    if (file_.is_open()) file_.close();
    check(file_);
    if (const auto shortfall = writer_.shortfall()) tell_user(*shortfall);
    if (input_failure) throw Failure(*input_failure);
  }

 private:
  /// A report gets passed around, so it does not name the folder.
  static std::string name_of(const std::string& path) {
    return path == kStandardStream ? "standard input" : std::filesystem::path{path}.filename().string();
  }

  [[nodiscard]] std::ofstream open() const {
    std::ofstream file;
    if (options_.output_path != kStandardStream) file.open(options_.output_path, std::ios::binary);
    check(file);
    return file;
  }

  void write(std::string_view text) {
    if (options_.output_path == kStandardStream) return write_results(text);
    check(file_.write(text.data(), std::ssize(text)));
  }

  void check(const std::ostream& file) const {
    if (!file) throw Failure(fmt::format("cannot write {}: {}", options_.output_path, std::strerror(errno)));
  }

  const ReportOptions& options_;
  std::ofstream file_;
  ReportWriter writer_;
};

void report_audio(std::unique_ptr<Input> input, const stack::Catalog& catalog, const ReportOptions& options) {
  const auto recording = open_recording(std::move(input), options.recording);
  recording->choose_channels(options.analysis.channels);
  // An input that fails at once leaves an earlier report as it was.
  AudioBlock block = recording->read();

  AudioFormat format = recording->format();
  if (options.analysis.full_scale_v) format.full_scale_v = options.analysis.full_scale_v;
  Report report{options, format};
  Analyser analyser{format, options.analysis, catalog, [&](const Event& event) { report.writer().add(event); }};
  std::optional<Failure> input_failure;
  while (!block.samples.empty() && !input_failure) {
    report.writer().hear(block);
    analyser.push(block);
    try {
      block = recording->read();
    } catch (const Failure& failure) {
      input_failure = failure;
    }
  }
  recording->make_way();
  report.finish(analyser.finish(), input_failure);
}

void report_packets(Input& input, const stack::Catalog& catalog, const ReportOptions& options) {
  std::optional<Report> report;
  PacketAnalyser analyser{options.analysis, catalog, [&](const Event& event) {
                            if (!report) report.emplace(options, std::nullopt);
                            report->writer().add(event);
                          }};
  std::optional<Failure> input_failure;
  try {
    read_packets(input, [&](auto date, LinkLayer link, ByteView packet) { analyser.push(date, link, packet); });
  } catch (const Failure& failure) {
    if (analyser.remembered() == 0) throw;
    input_failure = failure;
  }
  const Ending ending = analyser.finish();
  if (!report) report.emplace(options, std::nullopt);
  report->finish(ending, input_failure);
}

}  // namespace

void run_report(const ReportOptions& options) {
  refuse_to_overwrite(options.path, options.output_path);
  for (const std::string& profile : options.profiles) refuse_to_overwrite(profile, options.output_path);
  const stack::Catalog catalog = load_catalog(options.profiles);

  auto input = std::make_unique<Input>(options.path);
  if (!options.recording.sample_format && is_packet_capture(*input)) {
    report_packets(*input, catalog, options);
  } else {
    report_audio(std::move(input), catalog, options);
  }
}

}  // namespace hartwave::tools
