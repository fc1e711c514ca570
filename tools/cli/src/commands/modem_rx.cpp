#include <algorithm>
#include <cmath>
#include <utility>

#include "commands/command.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "hartwave/dsp/transcriber.hpp"
#include "io/input.hpp"
#include "outputs/background_writer.hpp"
#include "recordings/limits.hpp"

namespace hartwave {
namespace {

struct ModemRxOptions {
  std::string path;            ///< Empty for the sound card.
  RecordingOptions recording;  ///< Its rate is the sound card's too.
  CardInputOptions input;
  int channel = 1;
  dsp::Framing framing;
  dsp::ReceiverKind receiver = dsp::ReceiverKind::kFull;
};

void declare_modem_rx(Flags& flags, ModemRxOptions& options) {
  const Flag& file =
      flags.text("FILE", "", "A recording, or - for standard input (default: the sound card)", options.path);
  declare_framing(flags, options.framing);
  declare_receiver(flags, options.receiver);
  flags.number("--channel", "N", "The channel to decode (default 1)", options.channel, 1, kMaxChannels);
  for (Flag* card_flag : declare_card_input(flags, options.input)) card_flag->excludes(file);
  for (Flag* file_flag : declare_recording(flags, options.recording)) file_flag->needs(file);
}

/// Dither in 16 bits stays within this.
constexpr float kSilentPeak = 1e-4F;
/// Beside a channel that is 20 dB louder, one with no characters counts as silent.
constexpr float kLoudRatio = 10;

struct Transcript {
  std::int64_t characters = 0;
  std::int64_t bad_characters = 0;
  std::int64_t dropouts = 0;
  std::vector<float> peaks;  ///< Of each channel, until the first character.
};

void report_why_nothing_came(const std::vector<float>& peaks, int channel) {
  const float own = peaks.at(channel - 1);
  const auto loudest = std::ranges::max_element(peaks);
  const bool has_louder = *loudest > std::max(kLoudRatio * own, kSilentPeak);
  const std::string peak = fmt::format("peaks at {:.0f} dBFS", 20 * std::log10(std::max(own, kSilentPeak)));
  if (has_louder) {
    tell_user(fmt::format("channel {0} is silent{1}, and channel {2} is not: try --channel {2}", channel,
                          own < kSilentPeak ? "" : " except for noise that " + peak, loudest - peaks.begin() + 1));
  } else if (own < kSilentPeak) {
    tell_user(fmt::format("channel {} is silent", channel));
  } else {
    tell_user(fmt::format("channel {} {}, but has no Bell 202 characters{}", channel, peak,
                          peaks.size() > 1 ? ": see --channel" : ""));
  }
}

/// Noise can decode to any byte, and some bytes would corrupt the terminal's state.
void append_for_terminal(std::string& text, std::uint8_t byte) {
  if ((byte >= ' ' && byte <= '~') || byte == '\n' || byte == '\r' || byte == '\t') {
    text += static_cast<char>(byte);
  } else {
    text += fmt::format("\\x{:02X}", byte);
  }
}

Transcript transcribe(AudioSource& source, const ModemRxOptions& options,
                      const std::function<void(std::string_view)>& print) {
  Transcript transcript{.peaks = std::vector<float>(source.format().channels)};
  std::string bytes;
  const bool to_terminal = is_terminal(stdout);
  const auto take = [&](const dsp::Character& character) {
    ++transcript.characters;
    if (character.parity_error() || character.framing_error()) ++transcript.bad_characters;
    if (to_terminal) {
      append_for_terminal(bytes, character.value());
    } else {
      bytes += static_cast<char>(character.value());
    }
  };
  dsp::Transcriber transcriber(source.format().sample_rate_hz, options.framing, take, options.receiver);
  std::vector<float> scratch;
  for (AudioBlock block = source.read(); !block.samples.empty(); block = source.read()) {
    transcript.dropouts += std::ssize(block.dropouts);
    for (std::size_t i = 0; i < block.samples.size() && transcript.characters == 0; ++i) {
      float& peak = transcript.peaks[i % transcript.peaks.size()];
      peak = std::max(peak, std::abs(block.samples[i]));
    }
    transcriber.push(channel_of(block.samples, source.format().channels, options.channel, scratch));
    if (!bytes.empty()) print(std::exchange(bytes, {}));
  }
  transcriber.finish();
  print(bytes);
  return transcript;
}

Transcript receive_from_file(const ModemRxOptions& options) {
  refuse_to_overwrite(options.path, kStandardStream);
  const auto recording =
      open_recording_file(std::make_unique<Input>(options.path), options.recording, reading_callbacks());
  recording->require_channel(options.channel);
  Transcript transcript = transcribe(*recording, options, write_results_now);
  if (transcript.characters == transcript.bad_characters) recording->tell_assumptions();
  return transcript;
}

Transcript receive_from_card(const ModemRxOptions& options) {
  CardInputOptions input = options.input;
  if (const auto rate_hz = options.recording.rate_hz) {
    if (*rate_hz > dsp::kHighestSampleRateHz || *rate_hz != std::floor(*rate_hz)) {
      throw Failure(fmt::format("--rate: a sound card needs a whole number up to {:.0f}", dsp::kHighestSampleRateHz));
    }
    input.sample_rate_hz = static_cast<int>(*rate_hz);
  }
  const auto card = open_card(input, options.channel);
  announce(*card);
  BackgroundWriter console{"standard output", write_results_now};
  Transcript transcript = transcribe(*card, options, [&](std::string_view bytes) { console.write(bytes); });
  console.finish();
  return transcript;
}

void run_modem_rx(const ModemRxOptions& options) {
  const Transcript transcript = options.path.empty() ? receive_from_card(options) : receive_from_file(options);
  if (transcript.characters == 0) report_why_nothing_came(transcript.peaks, options.channel);
  if (transcript.bad_characters > 0) {
    tell_user(fmt::format("{} of {} characters had a parity or framing error: the signal is poor or --framing is wrong",
                          transcript.bad_characters, transcript.characters));
  }
  if (transcript.dropouts > 0)
    tell_user(fmt::format("the computer did not keep up, and lost audio {} times", transcript.dropouts));
}

}  // namespace

Command modem_rx_command() {
  return Command::make("rx", "Turn audio into bytes on standard output", {"hartwave modem rx --framing 8N1 hello.wav"},
                       declare_modem_rx, run_modem_rx);
}

}  // namespace hartwave
