#include "commands/report.hpp"
#include "flags/declarations.hpp"
#include "inputs/limits.hpp"

namespace hartwave::tools {
namespace {

std::vector<Flag> declare_card_input(Flags& flags, CardInputOptions& options) {
  return {flags.text("--input", "NAME", "The sound card: its name, or a part of it", options.name),
          flags.number("--duration", "SECONDS", "Stop after this long (default: at Ctrl-C)", options.duration_s, 0.0,
                       kLongestDurationS)};
}

void declare_hex(Flags& flags, std::vector<std::string>& hex) {
  flags.words("HEX", "Frames as hex, a file of them, or - for standard input", hex).required();
}

void declare_framing(Flags& flags, dsp::Framing& framing) {
  flags.parsed("--framing", "8O1|8N1|...", "Data bits, parity and stop bits (default 8O1)",
               [&](const std::string& value) { framing = parse_framing(value); });
}

void declare_pcap(Flags& flags, std::string& path) {
  flags.text("--pcap", "OUT", "Also write the frames for Wireshark; - puts them in place of the events", path);
}

void declare_decode(Flags& flags, DecodeOptions& options) {
  flags.text("FILE", "", "A recording or a packet capture, or - for standard input", options.path).required();
  declare_pcap(flags, options.pcap_path);
  declare_events(flags, options.events);
  declare_analysis(flags, options.analysis, "all");
  declare_recording(flags, options.recording);
}

void declare_listen(Flags& flags, ListenOptions& options) {
  declare_card_input(flags, options.input);
  declare_rate(flags, options.input.sample_rate_hz);
  flags.text("--record", "OUT.wav", "Also save the audio", options.record_path);
  flags.parsed("--web", "[HOST:]PORT", "Also serve a live page, on 127.0.0.1 unless a host is given",
               [&](const std::string& value) { options.web = parse_listening_endpoint(value); });
  declare_pcap(flags, options.pcap_path);
  declare_events(flags, options.events);
  declare_analysis(flags, options.analysis, "1");
}

void declare_report(Flags& flags, ReportOptions& options) {
  flags.text("FILE", "", "A recording or a packet capture, or - for standard input", options.path).required();
  flags.text("-o", "OUT.html", "The page to write, or - for standard output", options.output_path).required();
  declare_profiles(flags, options.profiles);
  declare_analysis(flags, options.analysis, "all");
  declare_recording(flags, options.recording);
}

void declare_explain(Flags& flags, ExplainOptions& options) {
  declare_hex(flags, options.hex);
  declare_events(flags, options.events);
  declare_filter(flags, options.filter);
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
  declare_tolerance(flags, options.tolerance);
  flags.choice<dsp::Wave>("--wave", "The wave's shape (default sine)", sender.wave,
                          {{"sine", dsp::Wave::kSine}, {"trapezoid", dsp::Wave::kTrapezoid}});
  flags.number("--lead-bits", "N", "Idle carrier before the first character (default 6)", sender.lead_bits, 0.0, 1e4);
  flags.number("--tail-bits", "N", "Idle carrier after the last character (default 2)", sender.tail_bits, 0.0, 1e4);
  flags.number("--gap-bits", "N", "Idle carrier between characters (default 0)", sender.gap_bits, 0.0, 100.0);

  dsp::Unsteadiness& faults = sender.unsteadiness;
  flags.parsed("--jitter", "PERCENT", "Move each bit edge at random, by at most this share of a bit",
               [&](const std::string& value) { faults.jitter = parse_number(value, 0, 25) / 100; });
  flags.parsed("--mark-delay", "PERCENT", "Return to mark late by this share of a bit",
               [&](const std::string& value) { faults.mark_delay = parse_number(value, -45, 45) / 100; });
  flags.number("--edge-clock", "HZ", "Change the tone only at this clock's ticks", faults.edge_clock_hz, 2400.0, 1e7);
  flags.number("--phase-jump", "DEGREES", "Jump at random by at most this at each change of tone",
               faults.phase_jump_deg, 0.0, 180.0);
  flags.choice<dsp::ToneSource>("--tone-source", "How the tones are made (default continuous)", faults.source,
                                {{"continuous", dsp::ToneSource::kOneOscillator},
                                 {"stored", dsp::ToneSource::kStoredWaves},
                                 {"switched", dsp::ToneSource::kTwoOscillators}});
}

void declare_encode(Flags& flags, EncodeOptions& options) {
  declare_hex(flags, options.hex);
  flags.text("-o", "OUT.wav", "The file to write, or - for standard output", options.output_path).required();
  declare_rate(flags, options.sample_rate_hz);
  flags.number("--pause", "SECONDS", "Around and between the bursts (default 0.1)", options.pause_s, 0.0, 60.0);
  declare_seed(flags, options.seed);
  declare_profiles(flags, options.profiles);
  declare_sender(flags, options);
  declare_loop_faults(flags, options.faults);
}

void declare_modem_rx(Flags& flags, ModemRxOptions& options) {
  const Flag file =
      flags.text("FILE", "", "A recording, or - for standard input (default: the sound card)", options.path);
  declare_framing(flags, options.framing);
  flags.number("--channel", "N", "The channel to decode (default 1)", options.channel, 1, kMostChannels);
  for (Flag card_flag : declare_card_input(flags, options.input)) card_flag.excludes(file);
  for (Flag file_flag : declare_recording(flags, options.recording)) file_flag.needs(file);
}

void declare_modem_tx(Flags& flags, ModemTxOptions& options) {
  const Flag file = flags.text("-o", "OUT.wav", "The file to write, or - for standard output (default: the sound card)",
                               options.output_path);
  flags.text("--soundcard", "NAME", "The sound card: its name, or a part of it", options.card_name).excludes(file);
  declare_framing(flags, options.transmitter.framing);
  declare_rate(flags, options.sample_rate_hz);
  declare_level(flags, options.transmitter);
}

void declare_profile_name(Flags& flags, ProfilesOptions& options) {
  flags.text("NAME", "", "A profile's name or file (default: list the built-in ones)", options.name);
}

}  // namespace

void add_signal_commands(Flags& program) {
  program.command("decode", "Explain the conversation in a recording", declare_decode, run_decode);
  program.command("listen", "Explain the conversation on a sound card's input, live", declare_listen, run_listen);
  program.command("report", "Show a recording as one page, from waveform to meaning", declare_report, run_report);
  program.command("soundcards", "List the sound cards", run_soundcards);
  program.command("explain", "Explain frames given as hex", declare_explain, run_explain);
  program.command("encode", "Turn frames given as hex into audio", declare_encode, run_encode);
  Flags modem = program.family("modem", "A plain Bell 202 modem, for any bytes");
  modem.command("rx", "Turn audio into bytes on standard output", declare_modem_rx, run_modem_rx);
  modem.command("tx", "Turn the bytes on standard input into audio", declare_modem_tx, run_modem_tx);
  program.command("profiles", "List the device profiles, or print one's commands", declare_profile_name, run_profiles);
}

}  // namespace hartwave::tools
