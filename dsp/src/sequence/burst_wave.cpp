#include "sequence/burst_wave.hpp"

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

std::vector<Complex> burst_wave(std::span<const PlacedCharacter> characters, const Tuning& tuning, Framing framing,
                                Index first, Index end, double start_turns) {
  const double length = tuning.bit_samples();
  auto character = characters.begin();
  int place = 0;
  double spaces = 0;
  const auto is_space = [&] { return character != characters.end() && (character->bits >> place & 1U) == 0; };

  std::vector<Complex> wave;
  wave.reserve(static_cast<std::size_t>(std::max<Index>(end - first, 0)));
  for (Index index = first; index < end; ++index) {
    const auto sample = static_cast<double>(index);
    while (character != characters.end() && sample >= character->start + (place + 1) * length) {
      spaces += is_space() ? 1 : 0;
      place = (place + 1) % (framing.stop_place() + 1);
      if (place == 0) ++character;
    }
    const double part = is_space() ? std::max((sample - character->start) / length - place, 0.0) : 0;
    wave.push_back(
        phasor(start_turns + sample * tuning.mark_hz / kBasebandRateHz + (spaces + part) * tuning.space_turns()));
  }
  return wave;
}

std::vector<Complex> remodulate(const Correlator& correlator, std::span<const PlacedCharacter> characters,
                                Framing framing, bool is_steady) {
  const Tuning& tuning = correlator.tuning();
  const double length = tuning.bit_samples();
  std::vector<Complex> wave(static_cast<std::size_t>(correlator.size()));
  const auto sample_from = [&](double time) { return std::clamp<Index>(std::ceil(time), 0, std::ssize(wave)); };

  for (std::size_t index = 0; index < characters.size(); ++index) {
    const HeardBits character(correlator, characters[index], framing);
    const double start = character.placed.start;
    const double next = index + 1 < characters.size() ? characters[index + 1].start : INFINITY;
    const double room_bits = (next - start) / length - character.places;
    const double idle_bits = room_bits < kMaxGapBits ? room_bits : kTailBits;
    const Index first = sample_from(start);
    const Index end = sample_from(start + (character.places + idle_bits) * length);
    const std::vector<Complex> ideal = burst_wave(characters.subspan(index, 1), tuning, framing, first, end);

    Index sample = first;
    for (int place = 0; place < character.places; ++place) {
      const float gain = character.is_mark(place) ? tuning.mark_gain : tuning.space_gain;
      const Complex amplitude = gain * phase_at(character, place, is_steady);
      const Index bit_end =
          place + 1 == character.places ? end : std::min(end, sample_from(start + (place + 1) * length));
      for (; sample < bit_end; ++sample) wave[sample] = amplitude * ideal[sample - first];
    }
  }
  return wave;
}

}  // namespace hartwave::dsp
