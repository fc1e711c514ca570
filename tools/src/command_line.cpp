#include "command_line.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <cmath>

#include "commands/commands.hpp"
#include "hartwave/dsp/receiver.hpp"
#include "system/console.hpp"
#include "system/failure.hpp"
#include "text/notation.hpp"

// The only file that includes CLI11, which is slow to compile: how each command's options are spelt.
namespace hartwave::tools {
namespace {

constexpr int kMostChannels = 1024;
constexpr double kLongestDurationS = 1e9;

using Take = std::function<void(const std::string&)>;

/// One command's flags. Each flag's value is handed to a function, which may throw Failure.
class Flags {
 public:
  explicit Flags(CLI::App& command) : command_(command) {}

  /// The heading in the help of the flags that follow.
  void heading(const std::string& text) { command_.option_defaults()->group(text); }

  void toggle(const std::string& name, bool& target, const std::string& help) {
    command_.add_flag_callback(
        name, [&target] { target = true; }, help);
  }

  CLI::Option* parsed(const std::string& name, const std::string& value_name, const std::string& help, Take take) {
    const auto take_each = [name, take = std::move(take)](const CLI::results_t& values) {
      try {
        for (const std::string& value : values) take(value);
      } catch (const Failure& failure) {
        throw Failure(name + ": " + failure.what());
      }
      return true;
    };
    return command_.add_option(name, CLI::callback_t{take_each}, help)->type_name(value_name);
  }

  /// A flag that may be given more than once.
  CLI::Option* repeated(const std::string& name, const std::string& value_name, const std::string& help, Take take) {
    return parsed(name, value_name, help, std::move(take))->take_all();
  }

  CLI::Option* text(const std::string& name, const std::string& value_name, const std::string& help,
                    std::string& target) {
    return parsed(name, value_name, help, [&target](const std::string& value) {
      if (value.empty()) throw Failure("expected a name, not an empty word");
      target = value;
    });
  }

  /// `Number` is the type that the value must fit, and `Target` that or an optional of it.
  template <typename Number, typename Target>
  CLI::Option* number(const std::string& name, const std::string& value_name, const std::string& help, Target& target,
                      Number lowest, Number highest) {
    return parsed(name, value_name, help, [&target, lowest, highest](const std::string& value) {
      target = parse_as<Number>(value, lowest, highest);
    });
  }

  template <typename Choice>
  void choice(const std::string& name, const std::string& help, Choice& target,
              const std::vector<std::pair<std::string, Choice>>& choices) {
    std::string words;
    for (const auto& each : choices) words += (words.empty() ? "" : "|") + each.first;
    parsed(name, words, help, [&target, choices, words](const std::string& value) {
      const auto chosen = std::ranges::find(choices, value, &std::pair<std::string, Choice>::first);
      if (chosen == choices.end()) throw Failure(fmt::format("expected {}, not \"{}\"", words, value));
      target = chosen->second;
    });
  }

  template <typename Number>
  static Number parse_as(const std::string& value, Number lowest, Number highest) {
    const double number = parse_number(value, lowest, highest);
    if (static_cast<Number>(number) != number) throw Failure(fmt::format("expected a whole number, not {}", value));
    return static_cast<Number>(number);
  }

 private:
  CLI::App& command_;
};

/// Adds a command, whose options live as long as the parser does.
template <typename Options>
CLI::App& add_command(CLI::App& parent, const std::string& name, const std::string& about,
                      void (*declare)(Flags&, Options&), void (*run)(const Options&)) {
  CLI::App& command = *parent.add_subcommand(name, about);
  const auto options = std::make_shared<Options>();
  Flags flags{command};
  declare(flags, *options);
  command.callback([options, run] { run(*options); });
  return command;
}

void declare_profiles(Flags& flags, std::vector<std::string>& profiles) {
  flags.repeated("--profile", "NAME|FILE", "A profile file, or the profile to assume for unidentified devices",
                 [&](const std::string& value) { profiles.push_back(value); });
}

void declare_events(Flags& flags, EventOptions& options) {
  flags.choice<Format>("--format", "How to print events (default text)", options.render.format,
                       {{"text", Format::kText}, {"json", Format::kJson}, {"csv", Format::kCsv}});
  flags.toggle("--detail", options.render.detail, "In text, show every field and the signal's measurements");
  flags.toggle("--hex", options.render.hex, "In text, show each frame's bytes");
  declare_profiles(flags, options.profiles);
}

void declare_channels(Flags& flags, std::vector<int>& channels, const std::string& by_default) {
  flags.repeated("--channel", "N", "A channel to decode, from 1; may be repeated (default " + by_default + ")",
                 [&](const std::string& value) { channels.push_back(Flags::parse_as(value, 1, kMostChannels)); });
}

template <typename Target>
CLI::Option* declare_rate(Flags& flags, Target& sample_rate_hz) {
  return flags.number<int>("--rate", "HZ", "The sample rate (default 48000)", sample_rate_hz, dsp::kLowestSampleRateHz,
                           dsp::kHighestSampleRateHz);
}

std::vector<CLI::Option*> declare_card_input(Flags& flags, CardInputOptions& options) {
  return {flags.text("--input", "NAME", "The sound card: its number, name or part of its name", options.name),
          declare_rate(flags, options.sample_rate_hz),
          flags.number("--duration", "SECONDS", "Stop after this long (default: at Ctrl-C)", options.duration_s, 0.0,
                       kLongestDurationS)};
}

void declare_hex(Flags& flags, std::vector<std::string>& hex) {
  flags
      .parsed("HEX", "", "Frames as hex, or - for one on each line of standard input",
              [&](const std::string& value) { hex.push_back(value); })
      ->expected(1, -1)
      ->allow_extra_args()
      ->required();
}

void declare_framing(Flags& flags, dsp::Framing& framing) {
  flags.parsed("--framing", "8O1|8N1|...", "Data bits, parity and stop bits (default 8O1)",
               [&](const std::string& value) { framing = parse_framing(value); });
}

void declare_level(Flags& flags, dsp::Transmitter& transmitter) {
  flags.parsed("--level", "DBFS", "The signal's peak against full scale (default -6)",
               [&](const std::string& value) { transmitter.peak = std::pow(10, parse_number(value, -90, 0) / 20); });
}

void declare_decode(Flags& flags, DecodeOptions& options) {
  flags.text("FILE", "", "A recording, or - for standard input", options.path)->required();
  declare_channels(flags, options.channels, "all");
  declare_events(flags, options.events);
}

void declare_listen(Flags& flags, ListenOptions& options) {
  declare_card_input(flags, options.input);
  declare_channels(flags, options.channels, "1");
  flags.text("--record", "OUT.wav", "Also save the audio", options.record_path);
  declare_events(flags, options.events);
}

void declare_explain(Flags& flags, ExplainOptions& options) {
  declare_hex(flags, options.hex);
  declare_events(flags, options.events);
}

void declare_sender(Flags& flags, EncodeOptions& options) {
  dsp::Transmitter& sender = options.transmitter;
  flags.heading("The sender");
  declare_level(flags, sender);
  declare_framing(flags, sender.framing);
  flags.number("--preambles", "N", "For frames typed without any (default 5)", options.preambles, 0, 255);
  flags.number("--mark", "HZ", "The tone of a one (default 1200)", sender.mark_hz, 100.0, 20000.0);
  flags.number("--space", "HZ", "The tone of a zero (default 2200)", sender.space_hz, 100.0, 20000.0);
  flags.number("--baud", "N", "Bits a second (default 1200)", sender.baud, 100.0, 4000.0);
  flags.parsed("--tolerance", "PERCENT", "Move each burst's tones and bit rate at random, by at most this",
               [&](const std::string& value) { options.tolerance = parse_number(value, 0, 20) / 100; });
  flags.choice<dsp::Wave>("--wave", "The wave's shape (default sine)", sender.wave,
                          {{"sine", dsp::Wave::kSine}, {"trapezoid", dsp::Wave::kTrapezoid}});
  flags.number("--lead-bits", "N", "Idle carrier before the first character (default 6)", sender.lead_bits, 0.0, 1e4);
  flags.number("--tail-bits", "N", "Idle carrier after the last character (default 2)", sender.tail_bits, 0.0, 1e4);
  flags.number("--gap-bits", "N", "Idle carrier between characters (default 0)", sender.gap_bits, 0.0, 100.0);
}

void declare_loop_faults(Flags& flags, dsp::LoopFaults& faults) {
  flags.heading("The loop (decibels are against the signal)");
  flags.parsed("--cable-rc", "MICROSECONDS", "The cable's time constant; HART allows 65",
               [&](const std::string& value) { faults.cable_rc_s = parse_number(value, 0, 1e4) * 1e-6; });
  flags.number("--ebn0", "DB", "Add white noise, to this Eb/N0", faults.ebn0_db, -30.0, 120.0);
  flags.repeated("--hum", "HZ:DB", "Add mains hum and its odd harmonics", [&](const std::string& value) {
    const dsp::SteadyTone mains = parse_tone(value);
    for (const auto& tone : dsp::mains_hum(mains.frequency_hz, mains.level_db)) faults.tones.push_back(tone);
  });
  flags.repeated("--tone", "HZ:DB", "Add a steady tone; may be repeated",
                 [&](const std::string& value) { faults.tones.push_back(parse_tone(value)); });
  flags.number("--clicks", "PER_SECOND", "Add clicks at random", faults.clicks_per_s, 0.0, 1e4);
  flags.number("--click-level", "DB", "The clicks' peak (default 26)", faults.click_level_db, -100.0, 100.0);
  flags.number("--clip", "DB", "Clip this far below the signal's peak", faults.clip_db, -100.0, 100.0);
}

void declare_encode(Flags& flags, EncodeOptions& options) {
  declare_hex(flags, options.hex);
  flags.text("-o", "OUT.wav", "The file to write, or - for standard output", options.output_path)->required();
  declare_rate(flags, options.sample_rate_hz);
  flags.number("--pause", "SECONDS", "Around and between the bursts (default 0.1)", options.pause_s, 0.0, 60.0);
  flags.number<std::uint32_t>("--seed", "N", "Chooses the random faults (default 1)", options.seed, 0, UINT32_MAX);
  declare_profiles(flags, options.profiles);
  declare_sender(flags, options);
  declare_loop_faults(flags, options.faults);
}

void declare_modem_rx(Flags& flags, ModemRxOptions& options) {
  CLI::Option* const file =
      flags.text("FILE", "", "A recording, or - for standard input (default: the sound card)", options.path);
  declare_framing(flags, options.framing);
  flags.number("--channel", "N", "The channel to decode (default 1)", options.channel, 1, kMostChannels);
  for (CLI::Option* const card_flag : declare_card_input(flags, options.input)) card_flag->excludes(file);
}

void declare_modem_tx(Flags& flags, ModemTxOptions& options) {
  CLI::Option* const file = flags.text(
      "-o", "OUT.wav", "The file to write, or - for standard output (default: the sound card)", options.output_path);
  flags.text("--soundcard", "NAME", "The sound card: its number, name or part of its name", options.card_name)
      ->excludes(file);
  declare_framing(flags, options.transmitter.framing);
  declare_rate(flags, options.sample_rate_hz);
  declare_level(flags, options.transmitter);
}

void declare_profile_name(Flags& flags, ProfilesOptions& options) {
  flags.text("NAME", "", "A profile's name or file (default: list the built-in ones)", options.name);
}

void add_commands(CLI::App& app) {
  add_command(app, "decode", "Explain the conversation in a recording", declare_decode, run_decode);
  add_command(app, "listen", "Explain the conversation on a sound card's input, live", declare_listen, run_listen);
  app.add_subcommand("soundcards", "List the sound cards")->callback(run_soundcards);
  add_command(app, "explain", "Explain frames given as hex", declare_explain, run_explain);
  add_command(app, "encode", "Turn frames given as hex into audio", declare_encode, run_encode);
  CLI::App& modem = *app.add_subcommand("modem", "A plain Bell 202 modem, for any bytes")->require_subcommand(1);
  add_command(modem, "rx", "Turn audio into bytes on standard output", declare_modem_rx, run_modem_rx);
  add_command(modem, "tx", "Turn the bytes on standard input into audio", declare_modem_tx, run_modem_tx);
  add_command(app, "profiles", "List the device profiles, or print one's commands", declare_profile_name, run_profiles);
}

/// CLI11's own message would be "A subcommand is required", even for one that is misspelt.
std::string usage_mistake(const CLI::App& app, const CLI::ParseError& error) {
  const CLI::App* command = &app;
  std::string path = app.get_name();
  while (!command->get_subcommands().empty()) {
    command = command->get_subcommands().front();
    path += ' ' + command->get_name();
  }
  const std::vector<std::string> unknown = app.remaining(true);
  const bool lacks_command = command->get_require_subcommand_min() > 0;
  std::string cause = error.what();
  if (!unknown.empty()) {
    cause = fmt::format("unexpected \"{}\"", unknown.front());
  } else if (lacks_command) {
    cause = "a command is needed";
  }
  return fmt::format("{}: see `{} --help`", cause, path);
}

}  // namespace

void run_command_line(int argc, const char* const* argv) {
  CLI::App app{"A software Bell 202 modem and HART stack", "hartwave"};
  app.set_version_flag("--version", "hartwave " HARTWAVE_VERSION);
  app.allow_windows_style_options(false);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  app.group("Commands");
  add_commands(app);
  app.require_subcommand(1);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text, text);
    write_results(text.str());
  } catch (const CLI::ParseError& error) {
    throw Failure(usage_mistake(app, error));
  }
}

}  // namespace hartwave::tools
