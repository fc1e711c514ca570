// Audio through the whole receiver and the diagnosis. Random samples hold no frames, so the input is a recipe: a rate,
// a block size and a loop's faults, and then steps that each add a burst, a pause or samples, or spoil what is there.
#include <array>
#include <cmath>
#include <cstring>
#include <set>

#include "fuzz.hpp"
#include "hartwave/analysis/analyser.hpp"
#include "hartwave/dsp/loop_model.hpp"
#include "hartwave/link/listener.hpp"

namespace hartwave::fuzz {
namespace {

constexpr std::array kRatesHz{8000.0, 9600.0, 11025.0, 16000.0, 44100.0, 48000.0};
/// Most runs hear one short frame. One in so many is long enough for a conversation, and for the cancellers to learn.
constexpr double kShortAudioS = 0.2;
constexpr double kLongAudioS = 1.5;
constexpr std::size_t kRunsPerLongRun = 64;
/// So often, the audio is heard twice more: in small blocks, and with the diagnosis.
constexpr std::size_t kRunsPerComparison = 8;

enum Step : std::uint8_t { kFrame, kPause, kBytes, kWireBits, kRawFloats, kDropout, kGain, kStepCount };

double signed_share(std::uint8_t byte) { return static_cast<std::int8_t>(byte) / 128.0; }

void add_burst(Step step, Choices& choices, double rate_hz, std::vector<float>& audio) {
  const auto off = [&](double nominal) { return nominal * (1 + 0.03 * signed_share(choices.byte())); };
  dsp::Modulator modulator{rate_hz,
                           {.mark_hz = off(dsp::kMarkHz),
                            .space_hz = off(dsp::kSpaceHz),
                            .baud = off(dsp::kBaud),
                            .gap_bits = choices.byte() / 16.0}};
  const ByteView bytes = choices.bytes(choices.byte() % 64);
  modulator.start_carrier(audio);
  if (step != kBytes) modulator.send(link::with_preambles({}), audio);
  if (step == kWireBits) {
    for (Choices words{bytes}; !words.is_used_up();) {
      const unsigned high = words.byte();
      modulator.send_bits(high << 8U | words.byte(), audio);
    }
  } else {
    modulator.send(bytes, audio);
  }
  if (step == kFrame) modulator.send(Bytes{link::check_byte(bytes)}, audio);
  modulator.stop_carrier(audio);
}

void take_step(Choices& choices, double rate_hz, std::vector<float>& audio) {
  const auto samples_in_ms = [&] { return static_cast<std::size_t>(choices.byte() * rate_hz / 1000); };
  const auto step = static_cast<Step>(choices.byte() % kStepCount);
  if (step == kPause) {
    audio.resize(audio.size() + samples_in_ms());
  } else if (step == kRawFloats) {
    for (Choices raw{choices.counted()}; raw.rest().size() >= sizeof(float);) {
      std::memcpy(&audio.emplace_back(), raw.bytes(sizeof(float)).data(), sizeof(float));
    }
  } else if (step == kDropout || step == kGain) {
    const std::span tail = std::span{audio}.last(std::min(audio.size(), samples_in_ms()));
    const float gain = step == kGain ? std::pow(1000.0F, static_cast<float>(signed_share(choices.byte()))) : 0;
    for (float& sample : tail.first(std::min(tail.size(), samples_in_ms()))) sample *= gain;
  } else {
    add_burst(step, choices, rate_hz, audio);
  }
}

dsp::LoopFaults choose_faults(Choices& choices) {
  dsp::LoopFaults faults;
  if (const int noise = choices.byte()) faults.ebn0_db = noise / 8.0;
  if (const int tone = choices.byte()) faults.tones = {{.frequency_hz = tone * 15.0, .level_db = tone % 8 * 5 - 20.0}};
  const unsigned others = choices.byte();
  faults.cable_rc_s = (others & 7U) * 20e-6;
  faults.clicks_per_s = (others >> 3U & 7U) * 5;
  if (others >= 0x80) faults.clip_db = 10;
  return faults;
}

std::vector<link::HeardFrame> hear(std::span<const float> audio, double rate_hz, std::size_t block_size) {
  std::vector<link::HeardFrame> frames;
  Time settled = Time::min();
  link::Listener listener{rate_hz, [&](const link::HeardFrame& heard) {
                            REQUIRE(heard.span.start >= settled);
                            frames.push_back(heard);
                          }};
  for (; !audio.empty(); audio = audio.subspan(std::min(block_size, audio.size()))) {
    listener.push(audio.first(std::min(block_size, audio.size())));
    REQUIRE(listener.latest_settled() >= settled);
    settled = listener.latest_settled();
  }
  listener.finish();
  return frames;
}

void check_heard(const link::HeardFrame& heard) {
  REQUIRE(!heard.bytes.empty() && heard.span.start < heard.span.end);
  REQUIRE((heard.integrity == link::Integrity::kOk) == heard.problems.empty());
  REQUIRE((heard.integrity == link::Integrity::kRepaired) == !heard.repaired_bits.empty());
  REQUIRE(heard.integrity == link::Integrity::kDamaged || link::parse_frame(heard.bytes));
  for (const std::size_t index : heard.bad_bytes) REQUIRE(index < heard.bytes.size());
}

// The diagnosis sees the same audio, and neither adds a frame nor hides one.
void check_diagnosis(std::span<const float> audio, double rate_hz, std::size_t frame_count) {
  std::set<std::string> codes;
  Analyser analyser{{static_cast<int>(rate_hz)}, {}, {}, [&](const Event& event) {
                      if (const auto* const finding = std::get_if<Finding>(&event)) {
                        REQUIRE(finding->device || codes.insert(finding->code).second);
                      } else if (std::holds_alternative<FrameEvent>(event)) {
                        REQUIRE(frame_count-- > 0);
                      }
                    }};
  analyser.push({.samples = audio});
  static_cast<void>(analyser.finish());
  REQUIRE(frame_count == 0);
}

void check_audio(ByteView input) {
  Choices choices{input};
  const double rate_hz = kRatesHz.at(choices.byte() % kRatesHz.size());
  const std::size_t block_size = 16 + 7 * choices.byte();
  // A choice that the fuzzer could steer would soon be all long runs, since they reach more.
  const std::size_t lot = std::hash<std::string>{}(text_of(input)) % kRunsPerLongRun;
  const auto longest = static_cast<std::size_t>((lot == 0 ? kLongAudioS : kShortAudioS) * rate_hz);
  dsp::LoopModel loop{rate_hz, choose_faults(choices), 1};
  std::vector<float> audio;
  while (!choices.is_used_up() && audio.size() < longest) take_step(choices, rate_hz, audio);
  audio.resize(std::min(audio.size(), longest));
  loop.apply(audio);

  const std::vector<link::HeardFrame> frames = hear(audio, rate_hz, audio.size());
  for (const link::HeardFrame& heard : frames) check_heard(heard);
  REQUIRE(std::ranges::is_sorted(frames, {}, [](const link::HeardFrame& heard) { return heard.span.start; }));
  const auto is_same = [](const link::HeardFrame& one, const link::HeardFrame& other) {
    return one.span == other.span && one.bytes == other.bytes && one.problems == other.problems;
  };
  if (lot % kRunsPerComparison != 0) return;
  REQUIRE(std::ranges::equal(hear(audio, rate_hz, block_size), frames, is_same));
  check_diagnosis(audio, rate_hz, frames.size());
}

std::vector<Bytes> audio_seeds() {
  const auto frame = [](const char* digits) { return joined({{kFrame, 0, 0, 0, 0}, counted(from_hex(digits))}); };
  const Bytes talk =
      joined({{kPause, 20}, frame("02800000"), {kPause, 30}, frame("0680010700008B447A0000"), {kPause, 30}});
  return {joined({{0, 9, 0, 0, 0}, talk}), joined({{5, 0, 0, 0, 0}, talk, {kDropout, 90, 5}}),
          joined({{1, 40, 56, 0, 3}, talk}), joined({{0, 200, 120, 100, 0x10}, talk, talk, talk})};
}

const Target receiver{check_audio, audio_seeds};

}  // namespace
}  // namespace hartwave::fuzz
