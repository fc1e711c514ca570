#include "sequence/final_reading.hpp"

#include <algorithm>

#include "front_end/quick_detector.hpp"
#include "math/fir.hpp"
#include "sequence/burst_reader.hpp"
#include "sequence/burst_signal.hpp"

namespace hartwave::dsp {
namespace {

/// So many clean characters give the tones to about a hertz.
constexpr std::size_t kEnoughToFit = 6;
constexpr float kStrayPowerRatio = 30;  ///< An unsure first character that is 15 dB below the next is noise.

void drop_stray_start(const Stretch& stretch, std::vector<Character>& characters) {
  const auto power_of = [&](const Character& character) {
    return mean_power(
        stretch.baseband.copy(sample_at(character.span.start), sample_at(character.span.end) - kSamplesPerBit));
  };
  if (characters.size() > 1 && !is_sure(characters[0]) &&
      kStrayPowerRatio * power_of(characters[0]) < power_of(characters[1])) {
    characters.erase(characters.begin());
  }
}

// No character has a fault, and there is no room for one that was missed.
bool are_complete(const Stretch& stretch, const std::vector<Character>& characters) {
  Time covered = time_of(stretch.first);
  for (const Character& character : characters) {
    if (!character.is_valid() || character.span.start - covered > 3 * kCharacterTime) return false;
    covered = character.span.end + 2 * kCharacterTime;
  }
  return !characters.empty() && time_of(stretch.end) <= covered;
}

// The confidence of its least clear character, or less than any if one has a fault.
float clarity_of(const Reading& reading) {
  if (reading.characters.empty() || !std::ranges::all_of(reading.characters, &Character::is_valid)) return -1;
  return std::ranges::min(reading.characters, {}, &Character::confidence).confidence;
}

// The characters as they are, if they are clear and there is too little noise to make a wrong bit look clear.
std::optional<Reading> take_if_clean(const Stretch& stretch, std::vector<Character>& characters) {
  if (!std::ranges::all_of(characters, is_sure)) return std::nullopt;
  const auto signal = measure_if_clean(stretch, characters, std::min(characters.size(), kEnoughToFit));
  if (!signal) return std::nullopt;
  for (Character& character : characters) character.confidence = 1;
  return Reading{.characters = std::move(characters), .signal = signal};
}

// Three ways, from the cheapest: take the provisional characters, weigh them, or search.
Reading best_reading(const Stretch& stretch, std::vector<Character> provisional) {
  if (!stretch.noise_filter.empty() || !are_complete(stretch, provisional)) return BurstReader(stretch).search();
  if (std::optional<Reading> clean = take_if_clean(stretch, provisional)) return std::move(*clean);
  // What the quick detector reads on a clean line is never given up for something less clear.
  BurstReader reader(stretch);
  Reading plain = reader.weigh(provisional);
  const bool may_lack_one = time_of(stretch.end) - provisional.back().span.end > kCharacterTime;
  if (clarity_of(plain) == 1 && !may_lack_one) return plain;
  Reading searched = reader.search();
  return clarity_of(plain) > clarity_of(searched) ? plain : searched;
}

}  // namespace

Reading read_stretch(const Stretch& stretch, std::vector<Character> provisional) {
  if (stretch.end - stretch.first < stretch.framing.stop_place() * kSamplesPerBit) return {};
  drop_stray_start(stretch, provisional);
  Reading reading = best_reading(stretch, std::move(provisional));
  mark_cut_carrier(stretch, reading);
  return reading;
}

Reading measure_characters(const Stretch& stretch, std::vector<Character> characters) {
  drop_stray_start(stretch, characters);
  if (characters.empty()) return {};
  if (std::optional<Reading> clean = take_if_clean(stretch, characters)) {
    // Only here: a UART that has slipped also ends its last character after the carrier.
    mark_cut_carrier(stretch, *clean);
    return std::move(*clean);
  }
  Reading reading{.signal = BurstReader(stretch).measure(characters)};
  reading.characters = std::move(characters);
  return reading;
}

Reading weigh_without_phase(const Stretch& stretch, const std::vector<Character>& characters) {
  Reading reading = BurstReader(stretch).weigh_without_phase(characters);
  mark_cut_carrier(stretch, reading);
  return reading;
}

}  // namespace hartwave::dsp
