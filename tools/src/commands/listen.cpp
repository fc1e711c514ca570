#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "audio/file_writer.hpp"
#include "audio/level_meter.hpp"
#include "commands/commands.hpp"
#include "commands/print_events.hpp"
#include "commands/profile_loading.hpp"
#include "pcap/pcap_writer.hpp"
#include "system/console.hpp"
#include "system/failure.hpp"
#include "system/live_console.hpp"
#include "system/platform.hpp"
#include "viewer/live_page.hpp"

namespace hartwave::tools {
namespace {

void check_outputs(const ListenOptions& options) {
  if (options.record_path == kStandardStream || is_same_file(options.record_path, kStandardStream)) {
    throw Failure("standard output carries the events, so --record needs a file of its own");
  }
  for (const std::string& profile : options.events.profiles) {
    refuse_to_overwrite(profile, options.record_path);
    refuse_to_overwrite(profile, options.pcap_path);
  }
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

void require_separate_files(const ListenOptions& options) {
  if (is_same_file(options.pcap_path, options.record_path)) throw Failure("--pcap and --record need a file each");
}

int highest_channel(const AnalysisOptions& options) {
  return options.channels.empty() ? 1 : std::ranges::max(options.channels);
}

}  // namespace

void run_listen(const ListenOptions& options) {
  check_outputs(options);
  const stack::Catalog catalog = load_catalog(options.events.profiles);

  std::optional<LivePage> page;
  if (options.web) page.emplace(*options.web);

  // A named pipe waits for its reader, which must not happen while the card runs.
  std::optional<PcapWriter> pcap;
  std::error_code no_such_file;
  if (std::filesystem::is_fifo(options.pcap_path, no_such_file)) pcap.emplace(options.pcap_path);

  CardInput card{options.input, highest_channel(options.analysis)};
  require_separate_files(options);
  keep_old_file(options.record_path);
  // The writer refuses standard output's own file, which must not move before that.
  if (!is_same_file(options.pcap_path, kStandardStream)) keep_old_file(options.pcap_path);
  if (!pcap && !options.pcap_path.empty()) pcap.emplace(options.pcap_path);
  // Two names for a new file show as one only once it is there.
  require_separate_files(options);
  if (pcap) pcap->go_live();
  std::optional<FileWriter> recording;
  if (!options.record_path.empty())
    recording.emplace(options.record_path, card.format(), options.input.duration_s.value_or(INFINITY));
  std::optional<LevelMeter> meter;
  if (is_terminal(message_stream())) meter.emplace(card.format());
  card.announce();
  if (page) page->begin("Sound card", card.format(), options.analysis);

  LiveConsole console;
  const auto print = [&](std::string_view lines) {
    if (options.pcap_path != kStandardStream) console.write(lines);
  };
  const auto pass_on = [&](const Event& event) {
    if (pcap) pcap->write(event);
    if (page) page->add(event);
  };
  const auto record_and_meter = [&](const AudioBlock& block) {
    if (recording) recording->write(block.samples);
    if (page) page->hear(block);
    // An output that has failed ends the command, even if the loop has fallen silent.
    console.write({});
    if (pcap) pcap->check();
    if (auto line = meter ? meter->push(block.samples) : std::nullopt) console.show_status(std::move(*line));
  };
  print_events(card, options.analysis, catalog, options.events.render, print, record_and_meter, pass_on);
  if (recording) recording->finish();
  if (pcap) pcap->finish();
  console.finish();
}

}  // namespace hartwave::tools
