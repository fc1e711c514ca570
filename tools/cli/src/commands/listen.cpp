#include <algorithm>
#include <cmath>
#include <filesystem>

#include "commands/command.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "console/event_printer.hpp"
#include "console/pcap_output.hpp"
#include "hartwave/io/decoder.hpp"
#include "io/file_writer.hpp"
#include "io/level_meter.hpp"
#include "servers/host_check.hpp"
#include "servers/live_page.hpp"

namespace hartwave {
namespace {

struct ListenOptions {
  CardInputOptions input;
  AnalysisOptions analysis;  ///< No channel means the first.
  std::string record_path;   ///< Empty for no recording.
  std::string pcap_path;     ///< Empty for none.
  std::optional<Endpoint> web;
  PrintOptions printing;
  std::vector<std::string> profiles;
};

void declare_listen(Flags& flags, ListenOptions& options) {
  declare_card_input(flags, options.input);
  declare_rate(flags, options.input.sample_rate_hz);
  flags.text("--record", "OUT.wav", "Also save the audio", options.record_path);
  flags.parsed("--web", "[HOST:]PORT", "Also serve a live page, on 127.0.0.1 unless a host is given",
               [&](const std::string& value) { options.web = parse_listening_endpoint(value); });
  declare_pcap(flags, options.pcap_path);
  declare_printing(flags, options.printing);
  declare_profiles(flags, options.profiles);
  declare_analysis(flags, options.analysis, "1");
}

/// What was heard live cannot be made again, so a file that is in the way gets the first free name: "tap.1.wav".
void keep_old_file(const std::string& path) {
  namespace fs = std::filesystem;
  std::error_code error;
  if (path == kStandardStream || !fs::is_regular_file(path, error) || fs::file_size(path, error) == 0) return;
  // A link is to go on pointing at the newest file.
  const fs::path old = fs::is_symlink(path, error) ? fs::canonical(path, error) : fs::path{path};
  fs::path kept;
  for (int number = 1; kept.empty() || fs::exists(fs::symlink_status(kept, error)); ++number) {
    kept = fs::path{old}.replace_extension(fmt::format(".{}{}", number, old.extension().string()));
  }
  fs::rename(old, kept, error);
  if (error)
    throw Failure(fmt::format("{} exists, and cannot be kept as {}: {}", path, kept.string(), error.message()));
  tell_user(fmt::format("{} exists, and is kept as {}", path, kept.string()));
}

int highest_channel(const std::vector<int>& channels) { return channels.empty() ? 1 : std::ranges::max(channels); }

void make_way_for_outputs(const ListenOptions& options, std::optional<PcapOutput>& pcap) {
  const auto require_separate_files = [&] {
    if (is_same_file(options.pcap_path, options.record_path)) throw Failure("--pcap and --record need a file each");
  };
  require_separate_files();
  keep_old_file(options.record_path);
  // The writer refuses standard output's own file, which must not move before that.
  if (!is_same_file(options.pcap_path, kStandardStream)) keep_old_file(options.pcap_path);
  if (!pcap && !options.pcap_path.empty()) pcap.emplace(options.pcap_path);
  // Two names for a new file show as one only once it is there.
  require_separate_files();
  if (pcap) pcap->go_live();
}

void begin_page(LivePage& page, const AudioFormat& format, const AnalysisOptions& analysis) {
  page.begin("Sound card", format, analysis);
  const char* const warning =
      is_loopback(page.endpoint().host) ? "" : ", for all who can reach this port: it has no password";
  tell_user(fmt::format("the page is at http://{}/{}", page.endpoint().text(), warning));
}

void run_listen(const ListenOptions& options) {
  if (options.record_path == kStandardStream || is_same_file(options.record_path, kStandardStream)) {
    throw Failure("standard output carries the events, so --record needs a file of its own");
  }
  const stack::Catalog catalog = catalog_of(options.profiles, {options.record_path, options.pcap_path});

  std::optional<LivePage> page;
  if (options.web) page.emplace(*options.web);

  // A named pipe waits for its reader, which must not happen while the card runs.
  std::optional<PcapOutput> pcap;
  std::error_code no_such_file;
  if (std::filesystem::is_fifo(options.pcap_path, no_such_file)) pcap.emplace(options.pcap_path);

  const auto card = open_card(options.input, highest_channel(options.analysis.channels));
  make_way_for_outputs(options, pcap);
  const auto start = std::chrono::floor<std::chrono::microseconds>(std::chrono::system_clock::now().time_since_epoch());
  std::optional<FileWriter> recording;
  if (!options.record_path.empty())
    recording.emplace(options.record_path, card->format(), options.input.duration_s.value_or(INFINITY));
  std::optional<LevelMeter> meter;
  if (is_terminal(message_stream())) meter.emplace(card->format());
  announce(*card);
  if (page) begin_page(*page, card->format(), options.analysis);

  LiveConsole console;
  Decoder decoder{*card, {.analysis = options.analysis, .catalog = catalog}};
  EventPrinter printer{options.printing, decoder.has_several_loops(), [&](std::string_view lines) {
                         if (options.pcap_path != kStandardStream) console.write(lines);
                       }};
  const EventSink pass_on = [&](const Event& event) {
    printer.print(event);
    if (pcap) pcap->write(event, start);
    if (page) page->add(event);
  };
  const Decoder::AudioTap record_and_meter = [&](const AudioBlock& block) {
    if (recording) recording->write(block.samples);
    if (page) page->hear(block);
    // An output that has failed ends the command, even if the loop has fallen silent.
    console.write({});
    if (pcap) pcap->check();
    if (auto line = meter ? meter->push(block.samples) : std::nullopt) console.show_status(std::move(*line));
  };
  while (decoder.step(pass_on, record_and_meter)) continue;
  printer.end(decoder.ending());
  if (decoder.failure()) throw Failure(*decoder.failure());
  if (recording) recording->finish();
  if (pcap) pcap->finish();
  console.finish();
}

}  // namespace

Command listen_command() {
  return Command::make("listen", "Explain the conversation on a sound card's input, live", declare_listen, run_listen);
}

}  // namespace hartwave
