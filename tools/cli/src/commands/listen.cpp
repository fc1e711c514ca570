#include <algorithm>

#include "analysis/frame_filter.hpp"
#include "commands/command.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "console/decoding.hpp"
#include "console/output_options.hpp"
#include "io/frame_tap.hpp"
#include "io/level_meter.hpp"
#include "io/place.hpp"

namespace hartwave {
namespace {

struct ListenOptions {
  CardInputOptions input;
  LoopOptions loop;          ///< Its place is empty for a sound card.
  AnalysisOptions analysis;  ///< No channel means the first.
  PrintOptions printing;
  OutputOptions outputs;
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
  const Flag& record = flags.text("--record", "OUT.wav", "Also save the audio", options.outputs.recording.path);
  flags
      .seconds("--record-every", "Start a new file at this interval, such as 1h, with the date in its name",
               options.outputs.recording.every_s, 1.0, kLongestPeriodS)
      .needs(record);
  declare_printing(flags, options.printing);
  declare_episodes(flags, options.printing);
  declare_profiles(flags, options.profiles);
  declare_analysis(flags, options.analysis, "1");
  declare_outputs(flags, options.outputs);
}

/// Shows the audio's level in a line below the events.
class MeterOutput final : public Output {
 public:
  explicit MeterOutput(TerminalOutput& terminal) : terminal_(terminal) {}

  void begin(const StreamInfo& stream) override { meter_.emplace(stream.audio.value()); }
  void hear(const AudioBlock& block) override {
    if (auto line = meter_.value().push(block.samples)) terminal_.show_status(std::move(*line));
  }
  void finish(const Ending& /*ending*/) override {}

 private:
  TerminalOutput& terminal_;
  std::optional<LevelMeter> meter_;
};

void listen_to_card(const ListenOptions& options, const stack::Catalog& catalog, Outputs& outputs) {
  const std::vector<int>& channels = options.analysis.channels;
  const auto card = open_card(options.input, channels.empty() ? 1 : std::ranges::max(channels));
  Decoder decoder{*card, {.analysis = options.analysis, .catalog = catalog}};
  Decoding input{decoder, outputs};
  outputs.begin(input.info("Sound card", options.analysis));
  announce(*card);
  outputs.run(input);
  if (decoder.failure()) throw Failure(*decoder.failure());
}

void listen_to_frames(const ListenOptions& options, const stack::Catalog& catalog, Outputs& outputs) {
  FrameTap tap{with_console(options.loop), options.analysis, catalog, outputs.sink()};
  if (options.input.duration_s) tap.end_after(from_seconds(*options.input.duration_s));
  catch_stop_requests();
  outputs.begin({.name = options.loop.place, .analysis = options.analysis});
  tell_user(fmt::format("listening to {}; Ctrl-C stops", options.loop.place));
  outputs.run(tap);
  if (tap.loss()) throw Failure(options.loop.place + " was still unavailable at the end");
}

void run_listen(ListenOptions options) {
  const bool has_audio = options.loop.place.empty();
  if (!has_audio && (!options.outputs.recording.path.empty() || options.input.sample_rate_hz ||
                     options.analysis.full_scale_v || !options.analysis.channels.empty())) {
    throw Failure(options.loop.place +
                  " gives frames and no audio, so it takes no --record, --rate, --channel or --full-scale");
  }
  const stack::Catalog catalog = catalog_of(options.profiles);
  options.analysis.memory = options.outputs.memory;
  options.outputs.journal.is_filtered = chooses_some(options.analysis.filter);
  options.outputs.recording.longest_s = options.input.duration_s;

  const std::string card = options.input.name.empty() ? "audio" : options.input.name;
  Outputs outputs;
  attach_outputs(outputs, options.outputs, Pace::kLive, has_audio ? card : options.loop.place);
  TerminalOutput& terminal = attach_terminal(outputs, options.outputs, options.printing, Pace::kLive);
  if (has_audio && is_terminal(message_stream())) outputs.attach(std::make_unique<MeterOutput>(terminal));
  has_audio ? listen_to_card(options, catalog, outputs) : listen_to_frames(options, catalog, outputs);
}

}  // namespace

Command listen_command() {
  return Command::make("listen", "Explain the conversation live, through a sound card, a HART modem or HART-IP",
                       {"hartwave listen --input usb --web 8080", "hartwave listen --journal north.db --episodes"},
                       declare_listen, run_listen);
}

}  // namespace hartwave
