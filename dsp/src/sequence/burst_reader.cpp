#include "sequence/burst_reader.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "math/fir.hpp"
#include "sequence/burst_signal.hpp"
#include "sequence/burst_wave.hpp"
#include "sequence/conditioning.hpp"
#include "sequence/echo_canceller.hpp"
#include "sequence/equalizer.hpp"
#include "sequence/leftover_lines.hpp"
#include "sequence/rivals.hpp"
#include "sequence/sequence_search.hpp"
#include "sequence/swap_evidence.hpp"

namespace hartwave::dsp {
namespace {

/// From here (10 dB) up, plain two-tone detection reads enough bits to fit a sender by.
constexpr double kMinPlainEbn0 = 10;
/// From here (12 dB) up, a first search finds where the characters are.
constexpr double kMinSettledEbn0 = 16;
/// A search that trusts the phase tolerates jumps of this variance (25° RMS).
constexpr double kMaxMildVariance = 0.2;
/// Half a second of a burst, if it holds so many characters, gives all that a fit and the equalizer need.
constexpr auto kFittingSamples = static_cast<std::size_t>(kBasebandRateHz / 2);
constexpr std::size_t kEnoughInFirstPart = 24;
/// A filter that leaves more than this share of a swap's evidence has taken nothing that is worth giving back.
constexpr float kMinWholeShare = 0.95F;
/// A reading is chosen to fit the noise, so its misfit understates that.
constexpr float kSwapNoiseCorrection = 1.1F;
/// With less power than this against the noise (an Eb/N0 of 13 dB), echoes cannot be told from the noise.
constexpr float kMinEchoToNoise = 12;
/// Taking the echoes out must raise the fitted Eb/N0 by this factor. An unsteady sender gains less.
constexpr double kMinEchoBenefit = 1.3;
constexpr int kMaxEchoRounds = 5;
constexpr int kMaxCorrections = 4;
constexpr float kMinIdleLevel = 0.4F;  ///< Of the mark's size. A gap with less carrier hides a lost character.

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

}  // namespace

BurstReader::BurstReader(const Stretch& stretch)
    : stretch_(stretch),
      cleaned_(stretch.baseband.copy(stretch.first, stretch.end)),
      clicks_(remove_clicks(cleaned_)),
      samples_(levelled(cleaned_)),
      searched_(samples_.size()),
      swap_share_(swap_share_after(stretch.noise_filter)) {}

Reading BurstReader::weigh(const std::vector<Character>& provisional) {
  placed_ = placed_from(stretch_.first, provisional);
  fit(Correlator(samples_, {}));
  return fit_.ebn0 < kMinSureEbn0 ? Reading{} : finish();
}

Reading BurstReader::weigh_without_phase(const std::vector<Character>& characters) {
  Reading reading{.signal = measure(characters)};
  const Tuning nominal{.mark_gain = fit_.tuning.mark_gain, .space_gain = fit_.tuning.space_gain};
  reading.rivals = weigh_rivals(Correlator(samples_, nominal), stretch_.framing, kNoTrust, clicks_, placed_);
  for (Rival& rival : reading.rivals) rival.cost_nats = std::max(rival.cost_nats, 0.0F);
  reading.characters = to_characters(stretch_, placed_, fit_.tuning, reading.rivals);
  return reading;
}

Signal BurstReader::measure(const std::vector<Character>& characters) {
  placed_ = placed_from(stretch_.first, characters);
  fit(Correlator(samples_, {}));
  if (differ(fit_.tuning, heard_as_)) fit(Correlator(samples_, fit_.tuning));
  return signal_of(characters);
}

std::vector<PlacedCharacter> BurstReader::skim() const {
  return search_sequence(Correlator(samples_, {}), stretch_.framing, kBlindTrust);
}

Reading BurstReader::search() {
  // The first part of a long burst shows its sender and its line, so only the last search need cover all of it.
  if (samples_.size() > 2 * kFittingSamples && !has_lost_evidence() && !stretch_.had_buzz) {
    searched_ = kFittingSamples;
    search_until_fitted();
    searched_ = samples_.size();
  }
  if (placed_.size() < kEnoughInFirstPart) {
    search_until_fitted();
  } else {
    search_and_fit(trust_in(fit_));
  }
  // Last, since it needs the best timing that the searches can give.
  cancel_echoes();
  return finish();
}

// Up to five searches. Only the first always runs, and each later one removes one more wrong assumption.
void BurstReader::search_until_fitted() {
  // 1. Assume nominal tones and a steady phase.
  fit_ = {};
  search_and_fit(kBlindTrust);

  // 2. If a strong burst reads badly, its phase may jump.
  const bool reads_badly = faults() > 0 || placed_.empty() || fit_.steadiness.change_variance > kMaxMildVariance;
  if (reads_badly && ebn0_of_envelope(samples_) > kMinPlainEbn0) search_without_phase();
  if (placed_.empty()) return;

  // 3. The bits are roughly known, so what the cleaning or the line did to them can be undone.
  if (undo_distortion()) refine(cautious_trust());

  // 4. A sender far from the assumed tones was read poorly, and so fitted poorly.
  if (differ(fit_.tuning, heard_as_)) refine(cautious_trust());

  // 5. The sender is known, so its phase can be trusted for longer.
  refine(trust_in(fit_));
}

// A search that trusts the phase misreads an unsteady sender, and so hides how unsteady it is.
void BurstReader::search_without_phase() {
  const auto coherent = std::tuple{placed_, fit_, heard_as_};
  const std::ptrdiff_t most_faults = faults();
  fit_ = {};
  search_and_fit(kNoTrust);
  if (faults() > most_faults || fit_.steadiness.is_steady()) std::tie(placed_, fit_, heard_as_) = coherent;
}

// Each round reads better than the last, and so learns the echoes better.
void BurstReader::cancel_echoes() {
  const bool is_clear = faults() == 0 && fit_.ebn0 > kMinSureEbn0 && fit_.steadiness.is_steady();
  const bool is_only_noise = stretch_.noise_power && mean_power(cleaned_) < kMinEchoToNoise * *stretch_.noise_power;
  if (placed_.empty() || is_clear || is_only_noise || has_lost_evidence()) return;

  const std::vector<Complex> heard = levelled(cleaned_);
  std::vector<Complex> direct = heard;
  std::vector<PlacedCharacter> placed = placed_;
  std::optional<Echoes> echoes;
  Fit fit;
  for (int round = 0; round < kMaxEchoRounds && !placed.empty(); ++round) {
    const Tuning tuning{fit.tuning.mark_hz, fit.tuning.space_hz, fit.tuning.baud};
    echoes = find_echoes(heard, remodulate(Correlator(direct, tuning), placed, stretch_.framing, true));
    if (!echoes) return;
    std::ranges::transform(heard, echoes->samples, direct.begin(), std::minus{});
    direct = levelled(std::move(direct));
    const Correlator correlator(direct, tuning);
    const auto last = std::exchange(placed, search_sequence(correlator, stretch_.framing, kBlindTrust));
    fit = fit_as_steady(correlator, placed, stretch_.framing);
    if (round > 0 && std::ranges::equal(last, placed, {}, &PlacedCharacter::bits, &PlacedCharacter::bits)) break;
  }
  const double first_ebn0 = fit_as_steady(Correlator(heard, {}), placed_, stretch_.framing).ebn0;
  if (placed.empty() || fit.ebn0 < kMinEchoBenefit * first_ebn0 || faults_in(placed) > faults()) return;

  samples_ = std::move(direct);
  placed_ = std::move(placed);
  fit_ = fit;
  echo_freedom_ = echoes.value().used_freedom;
  echo_share_ = echoes.value().power_share;
  refine(trust_in(fit_));
}

// Returns whether the samples have changed.
bool BurstReader::undo_distortion() {
  if (has_lost_evidence()) {
    restore_band();
    return true;
  }
  // A telephone line or a small loudspeaker can make one tone 10 dB weaker than the other.
  auto equalized = equalize(cleaned_, placed_, fit_.tuning, stretch_.framing);
  if (equalized) {
    samples_ = levelled(std::move(*equalized));
    fit_.tuning.mark_gain = fit_.tuning.space_gain = 1;
    return true;
  }
  return stretch_.had_buzz && remove_leftover_lines(samples_, wave());
}

// A search costs ten times as much as a fit. Above the noise, one that left no fault is not worth doing again.
void BurstReader::refine(const Trust& trust) {
  if (fit_.ebn0 < kMinSettledEbn0 || faults() > 0 || !fit_.back_to_back) return search_and_fit(trust);
  fit(Correlator(samples_, fit_.tuning));
}

Trust BurstReader::cautious_trust() const {
  Trust trust = kBlindTrust;
  trust.change_share = trust_in(fit_).change_share;
  trust.space_share = trust_in(fit_).space_share;
  return trust;
}

std::ptrdiff_t BurstReader::faults_in(const std::vector<PlacedCharacter>& placed) const {
  return std::ranges::count_if(placed, [&](const PlacedCharacter& each) {
    return !Character{.bits = each.bits, .framing = stretch_.framing}.is_valid();
  });
}

// A character that a dropout or a notch has wiped out looks like a gap, and moves all later bytes up by one place.
void BurstReader::fill_lost_characters(const Correlator& correlator) {
  const double length = fit_.tuning.bit_samples();
  const int places = stretch_.framing.stop_place() + 1;
  for (std::size_t i = 1; i < placed_.size() && fit_.back_to_back; ++i) {
    const double end = placed_[i - 1].start + places * length;
    if (std::abs(placed_[i].start - end - places * length) > length / 2) continue;
    if (magnitude(correlator.mark(end, places * length)) <
        kMinIdleLevel * fit_.tuning.mark_gain * static_cast<float>(places)) {
      placed_.insert(placed_.begin() + static_cast<Index>(i), {end, 0});
    }
  }
}

std::vector<Complex> BurstReader::wave() const {
  return remodulate(Correlator(samples_, fit_.tuning), placed_, stretch_.framing, fit_.steadiness.is_steady());
}

// The filter took a part of the signal with the noise. The reading so far shows what that part was.
void BurstReader::restore_band() {
  const std::vector<Complex> wave = this->wave();
  const std::vector<Complex> passed = convolve(wave, stretch_.noise_filter);
  const float gain = dot(passed, cleaned_).real() / (dot(passed, passed).real() + 1e-24F);
  std::vector<Complex> restored = cleaned_;
  for (std::size_t i = 0; i < wave.size(); ++i) restored[i] += gain * (wave[i] - passed[i]);
  samples_ = levelled(std::move(restored));
}

bool BurstReader::has_lost_evidence() const { return swap_share_ < kMinWholeShare; }

// What was given back always agrees with the reading, so it must not count as evidence for it.
std::vector<Rival> BurstReader::weigh_and_correct() {
  Trust trust = trust_in(fit_);
  const float power = fit_.tuning.mark_gain * fit_.tuning.space_gain;
  if (has_lost_evidence()) trust.restored_energy = (1 - swap_share_) * swap_energy() / 2 * power;
  std::vector<Rival> rivals;
  for (int round = 0; round == 0 || (round <= kMaxCorrections && adopt_better(rivals, placed_)); ++round) {
    if (has_lost_evidence()) restore_band();
    std::vector<float> noises = swap_noises(samples_, wave());
    // The wave of a very unsteady sender is known too roughly to show where the noise is impulsive.
    const bool is_rough = fit_.steadiness.change_variance + fit_.steadiness.space_variance > kMaxMildVariance;
    if (is_rough) std::ranges::fill(noises, std::ranges::min(noises));
    for (float& noise : noises) noise *= kSwapNoiseCorrection / swap_share_ / (1 - echo_freedom_);
    trust.least_noises = noises;
    rivals = weigh_rivals(Correlator(samples_, fit_.tuning), stretch_.framing, trust, clicks_, placed_);
  }
  for (Rival& rival : rivals) rival.cost_nats = std::max(rival.cost_nats, 0.0F);
  return rivals;
}

void BurstReader::fit(const Correlator& correlator) {
  heard_as_ = correlator.tuning();
  fit_ = fit_sender(correlator, placed_, stretch_.framing, baud_from_pace(placed_, stretch_.framing));
}

void BurstReader::search_and_fit(const Trust& trust) {
  const Correlator correlator(std::span{samples_}.first(searched_), fit_.tuning);
  placed_ = search_sequence(correlator, stretch_.framing, trust);
  fit(correlator);
  fill_lost_characters(correlator);
}

Reading BurstReader::finish() {
  if (placed_.empty()) return {};
  Reading reading{.rivals = weigh_and_correct()};
  reading.characters = to_characters(stretch_, placed_, fit_.tuning, reading.rivals);
  reading.signal = signal_of(reading.characters);
  return reading;
}

Signal BurstReader::signal_of(const std::vector<Character>& characters) const {
  const Index first = std::max(stretch_.first, sample_at(characters.front().span.start)) - stretch_.first;
  const Index end = std::min(stretch_.end, sample_at(characters.back().span.end)) - stretch_.first;
  Signal signal =
      measure_signal(stretch_, characters, fit_, mean_power(std::span{cleaned_}.subspan(first, end - first)));
  signal.echo_share = echo_share_;
  return signal;
}

}  // namespace hartwave::dsp
