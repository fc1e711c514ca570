#include "uncleaned_audio.hpp"

#include <algorithm>

#include "front_end/quick_detector.hpp"
#include "hartwave/dsp/textbook_receiver.hpp"
#include "math/fir.hpp"
#include "sequence/conditioning.hpp"

namespace hartwave::dsp {

Baseband UncleanedAudio::baseband(Index first, Index end) const {
  Baseband samples{first, end};
  band_pass_.filter(band_, end - first, samples);
  return samples;
}

TextbookHearing UncleanedAudio::textbook_hearing(Index first, Index end, Framing framing) const {
  struct Collector final : CharacterSink {
    void carrier_on(Time /*time*/) override {}
    void carrier_off(Time /*time*/) override {}
    void character(const Character& heard) override { characters.push_back(heard); }
    std::vector<Character> characters;
  } collector;

  const Index start = first - kLeadIn;
  std::vector<float> samples;
  // Only what every split into blocks has by now. Silence then flushes the filters.
  for (Index pair = start; pair < end + kBandReach; ++pair)
    samples.insert(samples.end(), {band_.even[pair], band_.odd[pair]});
  samples.resize(samples.size() + 2 * (TextbookReceiver::kDelay / kSampleTime));
  float marks = 0;
  float spaces = 0;
  TextbookReceiver{kMiddleRateHz, framing,
                   [&](const Stages& stages) {
                     marks += stages.mark_power;
                     spaces += stages.space_power;
                   }}
      .push(samples, collector);

  TextbookHearing hearing{.is_mostly_mark = marks > 2 * spaces};
  for (Character character : collector.characters) {
    character.span = {character.span.start + start * kSampleTime, character.span.end + start * kSampleTime};
    if (character.span.start >= time_of(first) && character.span.end <= time_of(end))
      hearing.characters.push_back(character);
  }
  return hearing;
}

// Only half, since it joins the characters at any bit, and may need a few to find their starts.
bool UncleanedAudio::does_textbook_read(Index first, Index end, Framing framing) const {
  return std::ranges::count_if(textbook_hearing(first, end, framing).characters, is_sure) >=
         (end - first) * kSampleTime / kCharacterTime / 2;
}

bool UncleanedAudio::has_steady_carrier(Index first, Index end, const Baseband& cleaned) const {
  constexpr double kSteadyEbn0 = 100;
  return ebn0_of_envelope(baseband(first, end).copy(first, end)) > kSteadyEbn0 &&
         gain_of_cleaning(first, end, cleaned) > 0.5F;
}

float UncleanedAudio::gain_of_cleaning(Index first, Index end, const Baseband& cleaned) const {
  return mean_power(cleaned.copy(first, end)) / (mean_power(baseband(first, end).copy(first, end)) + kTiny);
}

}  // namespace hartwave::dsp
