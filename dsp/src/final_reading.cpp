#include "final_reading.hpp"

#include "conditioning.hpp"
#include "equalizer.hpp"
#include "fit.hpp"
#include "front_end.hpp"
#include "quick_detector.hpp"
#include "rivals.hpp"
#include "sequence_search.hpp"

namespace hartwave::dsp {
namespace {

/// The first search knows nothing of the sender.
constexpr Trust kBlind{.fade = 0.75F, .slip_cost = 0.08F, .gap_cost = 0.5F};
/// Below this (12 dB), a long memory of the phase is worth the risk that the fit is a little off.
constexpr double kFaintEbn0 = 16;
/// Below this (15 dB), even a burst of clear bits may hold a wrong one.
constexpr double kLeastSureEbn0 = 32;
/// So many clean characters give the tones to about a hertz.
constexpr std::size_t kEnoughToFit = 6;
constexpr double kMostEbn0Db = 99;
/// Below this, noise can hide a stop bit that was sent.
constexpr double kLeastCutEbn0Db = 14;
/// A carrier with less than this share of its power has gone. At the instant of an edge it has a quarter.
constexpr float kCutShare = 0.22F;

float mean_power(std::span<const Complex> samples) {
  float sum = 0;
  for (const Complex sample : samples) sum += std::norm(sample);
  return sum / static_cast<float>(std::max<std::size_t>(samples.size(), 1));
}

// The carrier reaches from the characters outwards for as long as it keeps a good share of their power.
TimeSpan carrier_around(const Stretch& stretch, TimeSpan characters, float power) {
  const auto edge = [&](Index sample, Index step) {
    constexpr int kPatience = 3;  // Noise makes single samples dip.
    Index last = sample;
    for (; sample >= stretch.first && sample < stretch.end && std::abs(sample - last) <= kPatience; sample += step) {
      if (std::norm(stretch.baseband[sample]) > power / 3) last = sample;
    }
    return time_of(last);
  };
  return {std::min(characters.start, edge(sample_at(characters.start), -1)),
          std::max(characters.end, edge(sample_at(characters.end), 1))};
}

Signal measure(const Stretch& stretch, const std::vector<Character>& characters, const Fit& fit, float power) {
  const double width = band_width_in_bauds();
  const double noise = stretch.noise_power ? std::min(*stretch.noise_power, power) : power * width / (width + fit.ebn0);
  const double carrier = std::max(power - noise, 0.1 * power) + 1e-30;
  return {.span = carrier_around(stretch, {characters.front().span.start, characters.back().span.end}, power),
          .level_dbfs = 10 * std::log10(carrier),
          .ebn0_db = std::min(10 * std::log10(carrier * width / (noise + 1e-30)), kMostEbn0Db),
          .mark_hz = fit.tuning.mark_hz,
          .space_hz = fit.tuning.space_hz,
          .baud = fit.tuning.baud};
}

// Noise now and then passes for a carrier just before a burst, and leaves a stray character far weaker than the burst.
void drop_stray_start(const Stretch& stretch, std::vector<Character>& characters) {
  const auto power_of = [&](const Character& character) {
    return mean_power(
        stretch.baseband.copy(sample_at(character.span.start), sample_at(character.span.end) - kSamplesPerBit));
  };
  if (characters.size() > 1 && !is_sure(characters[0]) && 30 * power_of(characters[0]) < power_of(characters[1])) {
    characters.erase(characters.begin());
  }
}

// Every bit was clear, and there is no room for a character that was missed.
bool leave_no_doubt(const Stretch& stretch, const std::vector<Character>& characters) {
  Time covered = time_of(stretch.first);
  for (const Character& character : characters) {
    if (!is_sure(character) || character.span.start - covered > 3 * kCharacterTime) return false;
    covered = character.span.end + 2 * kCharacterTime;
  }
  return !characters.empty() && time_of(stretch.end) <= covered;
}

std::optional<Signal> measure_if_sure(const Stretch& stretch, const std::vector<Character>& characters) {
  if (!leave_no_doubt(stretch, characters)) return std::nullopt;
  const std::size_t count = std::min(characters.size(), kEnoughToFit);
  const std::size_t skipped = (characters.size() - count) / 2;
  const Index first = std::max(stretch.first, sample_at(characters[skipped].span.start));
  const Index end = std::min(stretch.end, sample_at(characters[skipped + count - 1].span.end) + 2);
  std::vector<PlacedCharacter> placed;
  placed.reserve(characters.size());
  for (const Character& character : characters) {
    placed.push_back({in_samples(character.span.start - time_of(first)), character.bits});
  }
  const std::vector<Complex> samples = stretch.baseband.copy(first, end);
  const Fit fit = fit_sender(Correlator(samples, {}), std::span{placed}.subspan(skipped, count), stretch.framing,
                             baud_from_pace(placed, stretch.framing));
  if (fit.ebn0 < kLeastSureEbn0) return std::nullopt;
  return measure(stretch, characters, fit, mean_power(samples));
}

std::vector<Character> to_characters(const Stretch& stretch, const std::vector<PlacedCharacter>& placed,
                                     const Tuning& tuning, const std::vector<Rival>& rivals) {
  const Duration length = from_samples((stretch.framing.stop_place() + 1) * tuning.bit_samples());
  std::vector<Character> characters;
  for (const PlacedCharacter& character : placed) {
    const Time start = time_of(stretch.first) + from_samples(character.start);
    characters.push_back({{start, start + length}, character.bits, stretch.framing});
  }
  for (const Rival& rival : rivals) {
    for (std::size_t i = rival.character; i <= rival.character + (rival.next_flips != 0 ? 1 : 0); ++i) {
      characters[i].confidence = std::min(characters[i].confidence, rival.cost_nats / kMostRivalCostNats);
    }
  }
  return characters;
}

Trust trust_in(const Fit& fit) {
  return {.fade = fit.ebn0 < kFaintEbn0 ? 0.88F : kBlind.fade,
          .slip_cost = fit.back_to_back ? 0.25F : 0.1F,
          .gap_cost = fit.back_to_back ? 1.2F : 0.1F};
}

bool is_far_off(const Tuning& tuning) {
  return std::max({std::abs(tuning.mark_hz / kMarkHz - 1), std::abs(tuning.space_hz / kSpaceHz - 1),
                   std::abs(tuning.baud / kBaud - 1)}) > 0.013;
}

Reading search(const Stretch& stretch) {
  std::vector<Complex> cleaned = stretch.baseband.copy(stretch.first, stretch.end);
  const std::vector<Index> clicks = remove_clicks(cleaned);
  std::vector<Complex> samples = levelled(cleaned);

  Fit fit;
  std::vector<PlacedCharacter> placed;
  const auto search_and_fit = [&](const Trust& trust) {
    const Correlator correlator(samples, fit.tuning);
    placed = search_sequence(correlator, stretch.framing, trust);
    fit = fit_sender(correlator, placed, stretch.framing, baud_from_pace(placed, stretch.framing));
  };
  search_and_fit(kBlind);
  if (auto equalized = equalize(cleaned, placed, fit.tuning, stretch.framing)) {
    samples = levelled(std::move(*equalized));
    fit.tuning.mark_gain = fit.tuning.space_gain = 1;
    search_and_fit(kBlind);
  }
  // A sender this far off was read poorly, and so fitted poorly.
  if (is_far_off(fit.tuning)) search_and_fit(kBlind);
  if (!placed.empty()) search_and_fit(trust_in(fit));
  if (placed.empty()) return {};

  Reading reading;
  reading.rivals = weigh_rivals(Correlator(samples, fit.tuning), stretch.framing, trust_in(fit).fade, clicks, placed);
  reading.characters = to_characters(stretch, placed, fit.tuning, reading.rivals);
  const Index first = sample_at(reading.characters.front().span.start) - stretch.first;
  const Index end = std::min(stretch.end, sample_at(reading.characters.back().span.end)) - stretch.first;
  reading.signal =
      measure(stretch, reading.characters, fit, mean_power(std::span{cleaned}.subspan(first, end - first)));
  return reading;
}

// Silence reads as a mark, so a sender that lets go of RTS early would pass with bits that it never sent.
void mark_cut_carrier(const Stretch& stretch, Reading& reading) {
  if (!reading.signal || reading.signal->ebn0_db < kLeastCutEbn0Db || reading.characters.size() < 3) return;
  const auto power_at = [&](Time time) {
    const Index sample = std::clamp(sample_at(time), stretch.first, stretch.end - 2);
    const auto share = static_cast<float>(std::clamp(in_samples(time - time_of(sample)), 0.0, 1.0));
    const float size = std::lerp(magnitude(stretch.baseband[sample]), magnitude(stretch.baseband[sample + 1]), share);
    return size * size;
  };
  // A cable passes the mark tone better than the space, so the stop bit is held against earlier stop bits.
  const std::span earlier = std::span{reading.characters}.last(3).first(2);
  const float gone =
      kCutShare * std::min(power_at(earlier[0].span.end - kBitTime / 2), power_at(earlier[1].span.end - kBitTime / 2));

  Character& last = reading.characters.back();
  const Time stop_bit = last.span.end - kBitTime;
  const auto is_gone = [&](int first_sample, int end_sample) {
    float sum = 0;
    for (int i = first_sample; i < end_sample; ++i) sum += power_at(stop_bit + kSampleTime / 2 + i * kSampleTime);
    return sum < gone * static_cast<float>(end_sample - first_sample);
  };
  // Half a stop bit is enough for a UART. A carrier that comes back has only had a hole.
  if (!is_gone(0, kSamplesPerBit / 2) || !is_gone(kSamplesPerBit / 2, 2 * kSamplesPerBit)) return;

  Time end = stop_bit;
  while (end > last.span.start && power_at(end - kSampleTime) < gone) end -= kSampleTime;
  reading.signal->span.end = end;
  last.bits &= ~(1U << last.framing.stop_place());
  std::erase_if(reading.rivals, [&](const Rival& rival) {
    return rival.character + (rival.next_flips != 0 ? 2 : 1) >= reading.characters.size();
  });
}

}  // namespace

Reading read_stretch(const Stretch& stretch, std::vector<Character> provisional) {
  if (stretch.end - stretch.first < stretch.framing.stop_place() * kSamplesPerBit) return {};
  drop_stray_start(stretch, provisional);
  Reading reading{.signal = measure_if_sure(stretch, provisional)};
  if (reading.signal) {
    for (Character& character : provisional) character.confidence = 1;
    reading.characters = std::move(provisional);
  } else {
    reading = search(stretch);
  }
  mark_cut_carrier(stretch, reading);
  return reading;
}

}  // namespace hartwave::dsp
