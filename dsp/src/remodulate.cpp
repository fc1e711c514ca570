#include "remodulate.hpp"

#include <numeric>

namespace hartwave::dsp {
namespace {

/// What a sender is taken to idle for after its last character, and at most between two.
constexpr double kTailBits = 2;
constexpr double kMaxGapBits = 14;

// Of size 1: the mean of the whole character, or of the run that this place is in.
Complex phase_at(const HeardBits& character, int place, bool is_steady) {
  const auto belongs = [&](int other) { return is_steady || character.is_mark(other) == character.is_mark(place); };
  int first = place;
  int end = place + 1;
  while (first > 0 && belongs(first - 1)) --first;
  while (end < character.places && belongs(end)) ++end;
  const Complex sum = std::accumulate(character.bits.begin() + first, character.bits.begin() + end, Complex{});
  return sum / (magnitude(sum) + 1e-18F);
}

}  // namespace

std::vector<Complex> remodulate(const Correlator& correlator, std::span<const PlacedCharacter> characters,
                                Framing framing, bool is_steady) {
  const Tuning& tuning = correlator.tuning();
  const double length = tuning.bit_samples();
  std::vector<Complex> wave(static_cast<std::size_t>(correlator.size()));
  const auto add_tone = [&](bool is_mark, double start, double end, Complex phase) {
    const double beat_hz = is_mark ? 0 : tuning.space_hz - tuning.mark_hz;
    const Complex amplitude = (is_mark ? tuning.mark_gain : tuning.space_gain) * phase;
    for (auto i = static_cast<Index>(std::ceil(std::max(start, 0.0)));
         static_cast<double>(i) < std::min(end, correlator.size()); ++i) {
      const auto sample = static_cast<double>(i);
      wave[i] = amplitude * phasor((sample * tuning.mark_hz + (sample - start) * beat_hz) / kBasebandRateHz);
    }
  };

  for (std::size_t index = 0; index < characters.size(); ++index) {
    const HeardBits character(correlator, characters[index], framing);
    const double start = character.placed.start;
    const double next = index + 1 < characters.size() ? characters[index + 1].start : INFINITY;
    const double room_bits = (next - start) / length - character.places;
    const double idle_bits = room_bits < kMaxGapBits ? room_bits : kTailBits;
    int spaces = 0;
    for (int place = 0; place < character.places; ++place) {
      const double bits = place + 1 == character.places ? 1 + idle_bits : 1;
      add_tone(character.is_mark(place), start + place * length, start + (place + bits) * length,
               phase_at(character, place, is_steady) * phasor(spaces * tuning.space_turns()));
      spaces += character.is_mark(place) ? 0 : 1;
    }
  }
  return wave;
}

}  // namespace hartwave::dsp
