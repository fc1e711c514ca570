#include "support/trial.hpp"

#include <algorithm>
#include <cmath>

#include "hartwave/link/listener.hpp"

namespace hartwave::test {
namespace {

double share(std::mt19937_64& random) { return static_cast<double>(random() % 1000) / 1000; }

Bytes random_frame(const Trial& trial, std::mt19937_64& random) {
  link::Frame frame{.kind = link::FrameKind::kReply, .address = link::Address::unique(random())};
  frame.command = static_cast<std::uint8_t>(random());
  frame.data.resize(trial.data_bytes);
  for (std::uint8_t& byte : frame.data) byte = trial.fill.value_or(static_cast<std::uint8_t>(random()));
  return link::to_bytes(frame);
}

std::vector<float> burst_of(const Bytes& frame, const Trial& trial, std::mt19937_64& random) {
  std::vector<float> samples;
  dsp::Transmitter transmitter = dsp::within_tolerance(trial.transmitter, trial.tolerance, random);
  transmitter.unsteadiness.seed = std::mt19937_64{random}();
  dsp::Modulator modulator(trial.sample_rate_hz, transmitter);
  modulator.start_carrier(samples);
  modulator.idle(share(random), samples);  // So that the bits' edges fall anywhere between samples.
  for (const std::uint8_t byte : link::with_preambles(frame, trial.preambles)) {
    modulator.send({&byte, 1}, samples);
    modulator.idle(trial.most_gap_bits * share(random), samples);
  }
  modulator.stop_carrier(samples);
  if (trial.line) trial.line(samples);
  return samples;
}

}  // namespace

Tally& Tally::operator+=(const Tally& other) {
  ok += other.ok;
  repaired += other.repaired;
  damaged += other.damaged;
  wrong_ok += other.wrong_ok;
  wrong_repaired += other.wrong_repaired;
  return *this;
}

void add_echo(std::vector<float>& samples, std::size_t delay_samples, float gain) {
  samples.resize(samples.size() + delay_samples);
  for (std::size_t i = samples.size(); i-- > delay_samples;) samples[i] += gain * samples[i - delay_samples];
}

Recording record(const Trial& trial) {
  std::mt19937_64 random{trial.seed};
  Recording recording;
  std::vector<float>& samples = recording.samples;
  samples.resize(static_cast<std::size_t>(trial.lead_in_s * trial.sample_rate_hz));
  for (int i = 0; i < trial.frames; ++i) {
    recording.frames.push_back(random_frame(trial, random));
    const auto gain = static_cast<float>(std::pow(10, i % 2 * trial.every_other_db / 20));
    for (const float sample : burst_of(recording.frames.back(), trial, random)) samples.push_back(gain * sample);
    samples.resize(samples.size() + static_cast<std::size_t>(trial.pause_s * trial.sample_rate_hz));
  }
  dsp::LoopModel(trial.sample_rate_hz, trial.faults, trial.seed).apply(samples);
  return recording;
}

Recording record(const Trial& trial, const Overlap& overlap) {
  std::mt19937_64 random{trial.seed};
  Recording recording;
  std::vector<float>& samples = recording.samples;
  samples.resize(static_cast<std::size_t>(trial.lead_in_s * trial.sample_rate_hz));
  for (int i = 0; i < trial.frames; ++i) {
    const std::size_t start = samples.size();
    for (const double weaker_db : {0.0, std::lerp(overlap.least_db, overlap.most_db, share(random))}) {
      recording.frames.push_back(random_frame(trial, random));
      const std::vector<float> burst = burst_of(recording.frames.back(), trial, random);
      const auto gain = static_cast<float>(std::pow(10, -weaker_db / 20));
      std::size_t at = start + static_cast<std::size_t>(share(random) * overlap.most_offset_s * trial.sample_rate_hz);
      samples.resize(std::max(samples.size(), at + burst.size()));
      for (const float sample : burst) samples[at++] += gain * sample;
    }
    samples.resize(samples.size() + static_cast<std::size_t>(trial.pause_s * trial.sample_rate_hz));
  }
  dsp::LoopModel(trial.sample_rate_hz, trial.faults, trial.seed).apply(samples);
  return recording;
}

int count_pairs(const std::vector<link::HeardFrame>& heard, const std::vector<Bytes>& sent) {
  int pairs = 0;
  for (std::size_t i = 0; i + 1 < sent.size(); i += 2) pairs += tally(heard, {sent[i], sent[i + 1]}).recovered() / 2;
  return pairs;
}

std::vector<link::HeardFrame> listen(std::span<const float> samples, double sample_rate_hz, dsp::ReceiverKind kind) {
  std::vector<link::HeardFrame> heard;
  link::Listener listener(
      sample_rate_hz, [&](const link::HeardFrame& frame) { heard.push_back(frame); }, kind);
  listener.push(samples);
  listener.finish();
  return heard;
}

Tally tally(const std::vector<link::HeardFrame>& heard, const std::vector<Bytes>& sent) {
  std::vector<Bytes> unseen = sent;
  Tally counts;
  for (const link::HeardFrame& frame : heard) {
    if (frame.integrity == link::Integrity::kDamaged) {
      ++counts.damaged;
    } else if (std::erase(unseen, frame.bytes) > 0) {
      ++(frame.integrity == link::Integrity::kOk ? counts.ok : counts.repaired);
    } else {
      ++(frame.integrity == link::Integrity::kOk ? counts.wrong_ok : counts.wrong_repaired);
    }
  }
  return counts;
}

Tally run(const Trial& trial) {
  const Recording recording = record(trial);
  return tally(listen(recording.samples, trial.sample_rate_hz), recording.frames);
}

}  // namespace hartwave::test
