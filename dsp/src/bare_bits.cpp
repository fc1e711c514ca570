#include "dsp/bare_bits.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "hartwave/dsp/textbook_receiver.hpp"
#include "sequence/correlator.hpp"

namespace hartwave::dsp {
namespace {

constexpr double kBitS = 1 / kBaud;

class Deaf final : public CharacterSink {
  void carrier_on(Time /*time*/) override {}
  void carrier_off(Time /*time*/) override {}
  void character(const Character& /*character*/) override {}
};

std::vector<Stages> stages_of(std::span<const float> samples, double sample_rate_hz, ReceiverKind kind) {
  const double length_s = static_cast<double>(samples.size()) / sample_rate_hz;
  std::vector<Stages> stages;
  const StageSink keep = [&](const Stages& step) {
    if (step.filtered_time_s > -1e-6 && step.time_s < length_s) stages.push_back(step);
  };
  Deaf deaf;
  Receiver full{sample_rate_hz};  // It also checks the rate.
  if (kind == ReceiverKind::kFull) {
    full.watch_stages(keep);
    full.push(samples, deaf);
    full.finish(deaf);
  } else {
    TextbookReceiver textbook{sample_rate_hz, {}, keep};
    textbook.push(samples, deaf);
    textbook.push(std::vector<float>(std::lround(to_seconds(TextbookReceiver::kDelay) * sample_rate_hz)), deaf);
  }
  return stages;
}

// A phase-locked loop. The discriminator crosses zero between two bits, and each crossing pulls the clock towards it.
std::vector<double> recover_clock(const std::vector<Stages>& stages) {
  constexpr double kLeastPull = 0.15;
  std::vector<double> times_s;
  double next_s = 0;
  int edges = 0;
  for (std::size_t i = 1; i < stages.size(); ++i) {
    const Stages& before = stages[i - 1];
    const Stages& now = stages[i];
    if (!now.has_carrier) {
      next_s = now.time_s + kBitS / 2;
      edges = 0;
      continue;
    }
    if ((before.discriminator > 0) != (now.discriminator > 0)) {
      const double edge_s =
          std::lerp(before.time_s, now.time_s, before.discriminator / (before.discriminator - now.discriminator));
      next_s += std::max(1.0 / ++edges, kLeastPull) * (edge_s + kBitS / 2 - next_s);
    }
    if (now.time_s < next_s) continue;
    times_s.push_back(next_s);
    next_s += kBitS;
  }
  return times_s;
}

std::vector<std::uint8_t> decide_each(const std::vector<Stages>& stages, const std::vector<double>& times_s) {
  std::vector<std::uint8_t> bits;
  for (const double time_s : times_s) {
    const auto after = std::ranges::lower_bound(stages.begin() + 1, stages.end() - 1, time_s, {}, &Stages::time_s);
    const Stages& before = *(after - 1);
    const double share = (time_s - before.time_s) / (after->time_s - before.time_s);
    bits.push_back(std::lerp(before.discriminator, after->discriminator, share) > 0 ? 1 : 0);
  }
  return bits;
}

// sequence_search.cpp without its characters and its timing: one path for each value of the last two bits.
std::vector<std::uint8_t> search_bits(const std::vector<Stages>& stages, const std::vector<double>& times_s) {
  constexpr float kFade = 0.88F;
  struct Path {
    double score = 0;
    Complex phase;
  };
  std::vector<Complex> baseband(stages.size());
  std::ranges::transform(stages, baseband.begin(), &Stages::filtered);
  const Correlator correlator(baseband, {});
  const Complex space_turn = phasor(Tuning{}.space_turns());

  std::array<Path, 4> paths{};
  std::vector<std::array<std::uint8_t, 4>> came_from(times_s.size());
  for (std::size_t i = 0; i < times_s.size(); ++i) {
    const double start = (times_s[i] - kBitS / 2) * kBasebandRateHz;
    const std::array tones{correlator.space(start, kSamplesPerBit), correlator.mark(start, kSamplesPerBit)};
    std::array<Path, 4> next;
    next.fill({.score = -HUGE_VAL});
    for (unsigned step = 0; step < 8; ++step) {  // The last three bits.
      const Path& from = paths.at(step / 2);
      const Complex sum = kFade * from.phase + tones.at(step % 2);
      const double score = from.score + magnitude(sum) - kFade * magnitude(from.phase);
      if (score <= next.at(step % 4).score) continue;
      next.at(step % 4) = {score, step % 2 == 0 ? sum * space_turn : sum};
      came_from[i].at(step % 4) = static_cast<std::uint8_t>(step / 2);
    }
    paths = next;
  }

  std::vector<std::uint8_t> bits(times_s.size());
  auto state = static_cast<std::size_t>(std::ranges::max_element(paths, {}, &Path::score) - paths.begin());
  for (std::size_t i = bits.size(); i-- > 0; state = came_from[i].at(state)) bits[i] = state % 2;
  return bits;
}

}  // namespace

Demodulation demodulate(std::span<const float> samples, double sample_rate_hz, ReceiverKind kind, BitTiming timing) {
  Demodulation result{stages_of(samples, sample_rate_hz, kind)};
  if (result.stages.size() < 2) return result;
  if (timing == BitTiming::kRecovered) {
    result.bit_times_s = recover_clock(result.stages);
  } else {
    const auto count = std::lround(static_cast<double>(samples.size()) / sample_rate_hz * kBaud);
    for (int bit = 0; bit < count; ++bit) result.bit_times_s.push_back((bit + 0.5) * kBitS);
  }
  result.bits = (kind == ReceiverKind::kFull ? search_bits : decide_each)(result.stages, result.bit_times_s);
  return result;
}

}  // namespace hartwave::dsp
