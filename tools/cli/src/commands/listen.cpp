#include <algorithm>

#include "commands/command.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "console/event_printer.hpp"
#include "console/keepers.hpp"
#include "console/pcap_output.hpp"
#include "hartwave/io/decoder.hpp"
#include "io/frame_tap.hpp"
#include "io/level_meter.hpp"
#include "io/path.hpp"
#include "io/place.hpp"
#include "io/recorder.hpp"
#include "servers/host_check.hpp"
#include "servers/live_page.hpp"

namespace hartwave {
namespace {

struct ListenOptions {
  CardInputOptions input;
  LoopOptions loop;          ///< Its place is empty for a sound card.
  AnalysisOptions analysis;  ///< No channel means the first.
  std::string record_path;   ///< Empty for no recording.
  std::optional<double> record_every_s;
  std::string pcap_path;  ///< Empty for none.
  std::optional<Endpoint> web;
  PrintOptions printing;
  KeepOptions keeping;
  std::vector<std::string> profiles;
};

void choose_loop(const std::string& text, ListenOptions& options) {
  const bool is_known = text.starts_with("audio") || text.starts_with("serial:") || text.starts_with("hart-ip:");
  if (!is_known)
    throw Failure(fmt::format("expected audio[:NAME], serial:DEVICE or hart-ip:HOST[:PORT], not \"{}\"", text));
  const LoopPlace place = parse_loop(text);
  if (const auto* const audio = std::get_if<AudioPlace>(&place)) {
    options.input.name = audio->card;
  } else {
    options.loop.place = text;
  }
}

void declare_listen(Flags& flags, ListenOptions& options) {
  const Flag& input = *declare_card_input(flags, options.input).front();
  flags
      .parsed("--loop", "LOOP", "serial:DEVICE for a HART modem, or hart-ip:HOST[:PORT] (default: a sound card)",
              [&](const std::string& value) { choose_loop(value, options); })
      .excludes(input);
  declare_hart_ip(flags, options.loop);
  declare_rate(flags, options.input.sample_rate_hz);
  const Flag& record = flags.text("--record", "OUT.wav", "Also save the audio", options.record_path);
  flags
      .seconds("--record-every", "Start a new file this often, as 1h, with its date in its name",
               options.record_every_s, 1.0, kLongestPeriodS)
      .needs(record);
  flags.parsed("--web", "[HOST:]PORT", "Also serve a live page, on 127.0.0.1 unless a host is given",
               [&](const std::string& value) { options.web = parse_listening_endpoint(value); });
  declare_pcap(flags, options.pcap_path);
  declare_printing(flags, options.printing);
  declare_episodes(flags, options.printing);
  declare_profiles(flags, options.profiles);
  declare_analysis(flags, options.analysis, "1");
  declare_keeping(flags, options.keeping);
}

/// All that the events go to, whatever they come from.
class Outputs {
 public:
  /// Does all that may wait or be refused, which must not happen while a card runs.
  explicit Outputs(const ListenOptions& options)
      : options_(options), keepers_(options.keeping, Pace::kLive, source_of(options), options.analysis.filter) {
    for (const std::string& path : {options.record_path, options.pcap_path}) {
      if (is_same_file(options.keeping.journal.path, path)) throw Failure("--journal needs a file of its own");
    }
    if (options.web) page_.emplace(*options.web);
    // A named pipe waits for its reader.
    std::error_code no_such_file;
    if (std::filesystem::is_fifo(path_of(options.pcap_path), no_such_file)) pcap_.emplace(options.pcap_path, true);
  }

  /// Once the input is open, so that one that fails leaves earlier files where they were.
  void open_capture() {
    const auto require_separate_files = [&] {
      if (is_same_file(options_.pcap_path, options_.record_path)) throw Failure("--pcap and --record need a file each");
    };
    require_separate_files();
    if (!pcap_ && !options_.pcap_path.empty()) pcap_.emplace(options_.pcap_path, true);
    // Two names for a new file show as one only once it is there.
    require_separate_files();
    if (pcap_) pcap_->go_live();
  }

  void begin(const std::string& name, const std::optional<AudioFormat>& format, bool has_several_loops) {
    if (format) keepers_.expect_audio(*format, options_.analysis);
    if (page_) {
      page_->begin(name, format, options_.analysis);
      const char* const warning =
          is_loopback(page_->endpoint().host) ? "" : ", for all who can reach this port: it has no password";
      tell_user(fmt::format("the page is at http://{}/{}", page_->endpoint().text(), warning));
    }
    printer_.emplace(options_.printing, has_several_loops, [this](std::string_view lines) {
      if (options_.pcap_path != kStandardStream) console_.write(lines);
    });
  }

  [[nodiscard]] LiveConsole& console() { return console_; }

  void hear(const AudioBlock& block) {
    keepers_.hear(block);
    if (page_) page_->records().hear(block);
  }

  void add(const Event& event) {
    keepers_.add(event);
    printer_.value().print(event);
    if (pcap_) pcap_->write(event);
    if (page_) page_->records().add(event);
  }

  void advance(const Origin& now) {
    keepers_.advance(now);
    if (page_) page_->records().advance(now);
    // An output that has failed ends the command, even if the loop has fallen silent.
    console_.write({});
    if (pcap_) pcap_->check();
  }

  void finish(const Ending& ending) {
    printer_.value().end(ending);
    if (page_) page_->finish(ending);
    if (pcap_) pcap_->finish();
    keepers_.finish(ending);
    console_.finish();
  }

 private:
  static std::string source_of(const ListenOptions& options) {
    if (!options.loop.place.empty()) return options.loop.place;
    return options.input.name.empty() ? "audio" : options.input.name;
  }

  const ListenOptions& options_;
  Keepers keepers_;
  std::optional<LivePage> page_;
  std::optional<PcapOutput> pcap_;
  LiveConsole console_;
  std::optional<EventPrinter> printer_;
};

void listen_to_card(const ListenOptions& options, const stack::Catalog& catalog, Outputs& outputs) {
  const std::vector<int>& channels = options.analysis.channels;
  const auto card = open_card(options.input, channels.empty() ? 1 : std::ranges::max(channels));
  outputs.open_capture();
  std::optional<Recorder> recorder;
  if (!options.record_path.empty()) {
    recorder.emplace(Recorder::Options{options.record_path, options.record_every_s, options.input.duration_s},
                     card->format(), console_callbacks());
  }
  std::optional<LevelMeter> meter;
  if (is_terminal(message_stream())) meter.emplace(card->format());
  announce(*card);
  Decoder decoder{*card, {.analysis = options.analysis, .catalog = catalog}};
  outputs.begin("Sound card", card->format(), decoder.has_several_loops());

  const EventSink pass_on = [&](const Event& event) { outputs.add(event); };
  const Decoder::AudioTap record_and_meter = [&](const AudioBlock& block) {
    if (recorder) recorder->write(block);
    outputs.hear(block);
    if (auto line = meter ? meter->push(block.samples) : std::nullopt) outputs.console().show_status(std::move(*line));
  };
  while (decoder.step(pass_on, record_and_meter)) outputs.advance(decoder.now());
  outputs.finish(decoder.ending());
  if (recorder) recorder->finish();
  if (decoder.failure()) throw Failure(*decoder.failure());
}

void listen_to_frames(const ListenOptions& options, const stack::Catalog& catalog, Outputs& outputs) {
  FrameTap tap{with_console(options.loop), options.analysis, catalog, [&](const Event& event) { outputs.add(event); }};
  catch_stop_requests();
  outputs.open_capture();
  tell_user(fmt::format("listening to {}; Ctrl-C stops", options.loop.place));
  outputs.begin(options.loop.place, std::nullopt, false);
  const Time end = options.input.duration_s ? tap.elapsed() + from_seconds(*options.input.duration_s) : Time::max();
  do {
    tap.step();
    outputs.advance(tap.now());
  } while (tap.elapsed() < end && !stop_requested());
  outputs.finish(tap.finish());
  if (tap.loss()) throw Failure(options.loop.place + " had not come back by the end");
}

void run_listen(ListenOptions options) {
  options.analysis.memory = options.keeping.memory;
  if (options.record_path == kStandardStream || is_same_file(options.record_path, kStandardStream)) {
    throw Failure("standard output carries the events, so --record needs a file of its own");
  }
  const bool has_audio = options.loop.place.empty();
  if (!has_audio && (!options.record_path.empty() || options.input.sample_rate_hz || options.analysis.full_scale_v ||
                     !options.analysis.channels.empty())) {
    throw Failure(options.loop.place +
                  " gives frames and no audio, so it takes no --record, --rate, --channel or --full-scale");
  }
  const stack::Catalog catalog = catalog_of(options.profiles, {options.record_path, options.pcap_path});
  Outputs outputs{options};
  has_audio ? listen_to_card(options, catalog, outputs) : listen_to_frames(options, catalog, outputs);
}

}  // namespace

Command listen_command() {
  return Command::make("listen", "Explain the conversation live, through a sound card, a HART modem or HART-IP",
                       {"hartwave listen --input usb --web 8080", "hartwave listen --journal north.db --episodes"},
                       declare_listen, run_listen);
}

}  // namespace hartwave
