#include "textbook_events.hpp"

#include "front_end/band_pass.hpp"

namespace hartwave::dsp {

std::vector<Character> textbook_characters(const RealBand& band, Index first, Index end, Framing framing) {
  struct Collector final : CharacterSink {
    void carrier_on(Time /*time*/) override {}
    void carrier_off(Time /*time*/) override {}
    void character(const Character& heard) override { characters.push_back(heard); }
    std::vector<Character> characters;
  } collector;

  const Index start = first - kTextbookLeadIn;
  std::vector<float> samples;
  // Only what every split into blocks has by now. Silence then flushes the filters.
  for (Index pair = start; pair < end + kBandReach; ++pair)
    samples.insert(samples.end(), {band.even[pair], band.odd[pair]});
  samples.resize(samples.size() + 2 * (TextbookReceiver::kDelay / kSampleTime));
  TextbookReceiver{kMiddleRateHz, framing}.push(samples, collector);

  std::vector<Character> within;
  for (Character character : collector.characters) {
    character.span = {character.span.start + start * kSampleTime, character.span.end + start * kSampleTime};
    if (character.span.start >= time_of(first) && character.span.end <= time_of(end)) within.push_back(character);
  }
  return within;
}

}  // namespace hartwave::dsp
