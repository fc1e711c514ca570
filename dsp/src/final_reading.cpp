#include "final_reading.hpp"

#include "conditioning.hpp"
#include "equalizer.hpp"
#include "fir.hpp"
#include "fit.hpp"
#include "front_end.hpp"
#include "leftover_lines.hpp"
#include "quick_detector.hpp"
#include "remodulate.hpp"
#include "rivals.hpp"
#include "sequence_search.hpp"
#include "swap_evidence.hpp"

namespace hartwave::dsp {
namespace {

/// From here (10 dB) up, plain two-tone detection reads enough bits to fit a sender by.
constexpr double kMinPlainEbn0 = 10;
/// Below this (15 dB), even a burst of clear bits may hold a wrong one.
constexpr double kMinSureEbn0 = 32;
/// From here (12 dB) up, a first search finds where the characters are.
constexpr double kMinSettledEbn0 = 16;
/// A search that trusts the phase tolerates jumps of this variance (25° RMS).
constexpr double kMaxMildVariance = 0.2;
/// So many clean characters give the tones to about a hertz.
constexpr std::size_t kEnoughToFit = 6;
/// Half a second of a burst, if it holds so many characters, gives all that a fit and the equalizer need.
constexpr auto kFittingSamples = static_cast<std::size_t>(kBasebandRateHz / 2);
constexpr std::size_t kEnoughToEqualize = 24;
/// A filter that leaves more than this share of a swap's evidence has taken nothing that is worth giving back.
constexpr float kMinWholeShare = 0.95F;
/// A reading is chosen to fit the noise, so its misfit understates that.
constexpr float kSwapNoiseCorrection = 1.1F;
constexpr int kMaxCorrections = 4;
/// On a clean line the quick detector's confidences lie this near their mean.
constexpr float kConfidenceSpread = 0.12F;
constexpr double kMaxEbn0Db = 99;
/// Below this, noise can hide a stop bit that was sent.
constexpr double kMinCutEbn0Db = 14;
/// A carrier with less than this share of its power has gone. At the instant of an edge it has a quarter.
constexpr float kCutShare = 0.22F;
constexpr float kStrayPowerRatio = 30;  ///< An unsure first character that is 15 dB below the next is noise.
constexpr float kMinIdleLevel = 0.4F;   ///< Of the mark's size. A gap with less carrier hides a lost character.

float mean_power(std::span<const Complex> samples) {
  float sum = 0;
  for (const Complex sample : samples) sum += std::norm(sample);
  return sum / static_cast<float>(std::max<std::size_t>(samples.size(), 1));
}

// The carrier reaches from the characters outwards for as long as it keeps a good share of their power.
TimeSpan carrier_around(const Stretch& stretch, TimeSpan characters, float power) {
  const auto edge = [&](Index sample, Index step) {
    constexpr int kMaxQuietSamples = 3;  // Noise makes single samples dip.
    Index last = sample;
    for (; sample >= stretch.first && sample < stretch.end && std::abs(sample - last) <= kMaxQuietSamples;
         sample += step) {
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
          .ebn0_db = std::min(10 * std::log10(carrier * width / (noise + 1e-30)), kMaxEbn0Db),
          .mark_hz = fit.tuning.mark_hz,
          .space_hz = fit.tuning.space_hz,
          .baud = fit.tuning.baud,
          .fit_ebn0_db = std::min(10 * std::log10(fit.ebn0 + 1e-9), kMaxEbn0Db),
          .jitter = fit.jitter,
          .phase_jump_deg = std::sqrt(fit.steadiness.change_variance) * 180 / std::numbers::pi};
}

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

// By `count` characters from the middle, or from where a second sender may be. Nothing if there is noise enough to make
// a wrong bit look clear.
std::optional<Signal> measure_if_clean(const Stretch& stretch, const std::vector<Character>& characters,
                                       std::size_t count) {
  const auto least_clear = std::ranges::min_element(characters, {}, &Character::confidence);
  const bool stands_out = least_clear->confidence < mean_confidence(characters) - kConfidenceSpread;
  const std::size_t middle = stands_out ? least_clear - characters.begin() : characters.size() / 2;
  const std::size_t skipped = std::min(middle - std::min(middle, count / 2), characters.size() - count);
  const Index first = std::max(stretch.first, sample_at(characters[skipped].span.start) - kSamplesPerBit - 1);
  const Index end = std::min(stretch.end, sample_at(characters[skipped + count - 1].span.end) + 2);
  const std::vector<PlacedCharacter> placed = placed_from(first, characters);
  const std::vector<Complex> samples = stretch.baseband.copy(first, end);
  const auto fit_from = [&](const Tuning& tuning) {
    return fit_sender(Correlator(samples, tuning), std::span{placed}.subspan(skipped, count), stretch.framing,
                      baud_from_pace(placed, stretch.framing));
  };
  Fit fit = fit_from({});
  if (differ(fit.tuning, {})) fit = fit_from(fit.tuning);
  if (fit.ebn0 < kMinSureEbn0) return std::nullopt;
  if (!fit.steadiness.is_steady() && count < characters.size())
    return measure_if_clean(stretch, characters, characters.size());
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

class Reader {
 public:
  explicit Reader(const Stretch& stretch)
      : stretch_(stretch),
        cleaned_(stretch.baseband.copy(stretch.first, stretch.end)),
        clicks_(remove_clicks(cleaned_)),
        samples_(levelled(cleaned_)) {}

  /// The provisional characters with their rivals, if the line is clean.
  Reading weigh(const std::vector<Character>& provisional) {
    placed_ = placed_from(stretch_.first, provisional);
    fit(Correlator(samples_, {}));
    return fit_.ebn0 < kMinSureEbn0 ? Reading{} : finish();
  }

  /// One blind search, with no rivals weighed.
  [[nodiscard]] std::vector<PlacedCharacter> skim() const {
    return search_sequence(Correlator(samples_, {}), stretch_.framing, kBlindTrust);
  }

  Reading search() {
    // The first part of a long burst shows its sender and its line, so only the last search need cover all of it.
    if (samples_.size() > 2 * kFittingSamples && !has_lost_evidence() && !stretch_.had_buzz) {
      searched_ = kFittingSamples;
      search_until_fitted();
      searched_ = samples_.size();
    }
    if (placed_.size() < kEnoughToEqualize) {
      search_until_fitted();
    } else {
      search_and_fit(trust_in(fit_));
    }
    return finish();
  }

 private:
  void search_until_fitted() {
    fit_ = {};
    search_and_fit(kBlindTrust);
    const std::ptrdiff_t most_faults = faults();
    if ((most_faults > 0 || placed_.empty() || fit_.steadiness.change_variance > kMaxMildVariance) &&
        ebn0_of_envelope(samples_) > kMinPlainEbn0)
      try_without_phase();
    if (placed_.empty()) return;
    clean_up();
    // A sender this far off was read poorly, and so fitted poorly.
    if (differ(fit_.tuning, heard_as_)) improve(first_trust());
    improve(trust_in(fit_));
    // Impulsive noise can look like an unsteady sender, and then it is better to trust the phase.
    if (!fit_.steadiness.is_steady() && faults() > most_faults) {
      fit_ = fit_as_steady(Correlator(samples_, fit_.tuning), placed_, stretch_.framing);
      search_and_fit(trust_in(fit_));
    }
  }

  // A search that trusts the phase misreads an unsteady sender, and so hides how unsteady it is.
  void try_without_phase() {
    const auto coherent = std::tuple{placed_, fit_, heard_as_};
    const std::ptrdiff_t most_faults = faults();
    fit_ = {};
    search_and_fit(kNoTrust);
    if (faults() > most_faults || fit_.steadiness.is_steady()) std::tie(placed_, fit_, heard_as_) = coherent;
  }

  // With the bits roughly known, more can be done about the line and the noise.
  void clean_up() {
    if (has_lost_evidence()) {
      restore_band();
      return improve(first_trust());
    }
    if (auto equalized = equalize(cleaned_, placed_, fit_.tuning, stretch_.framing)) {
      samples_ = levelled(std::move(*equalized));
      fit_.tuning.mark_gain = fit_.tuning.space_gain = 1;
      improve(first_trust());
    }
    if (stretch_.had_buzz && remove_leftover_lines(samples_, wave())) improve(first_trust());
  }

  // A search costs ten times as much as a fit. Above the noise, one that left no fault is not worth doing again.
  void improve(const Trust& trust) {
    if (fit_.ebn0 < kMinSettledEbn0 || faults() > 0 || !fit_.back_to_back) return search_and_fit(trust);
    fit(Correlator(samples_, fit_.tuning));
  }

  [[nodiscard]] Trust first_trust() const {
    Trust trust = kBlindTrust;
    trust.change_share = trust_in(fit_).change_share;
    trust.space_share = trust_in(fit_).space_share;
    return trust;
  }

  [[nodiscard]] std::ptrdiff_t faults() const {
    return std::ranges::count_if(placed_, [&](const PlacedCharacter& each) {
      return !Character{.bits = each.bits, .framing = stretch_.framing}.is_valid();
    });
  }

  // A character that a dropout or a notch has wiped out looks like a gap, and moves all later bytes up by one place.
  void fill_lost_characters(const Correlator& correlator) {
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

  [[nodiscard]] std::vector<Complex> wave() const {
    return remodulate(Correlator(samples_, fit_.tuning), placed_, stretch_.framing, fit_.steadiness.is_steady());
  }

  // The filter took a part of the signal with the noise. The reading so far shows what that part was.
  void restore_band() {
    const std::vector<Complex> wave = this->wave();
    const std::vector<Complex> passed = convolve(wave, stretch_.noise_filter);
    const float gain = dot(passed, cleaned_).real() / (dot(passed, passed).real() + 1e-24F);
    std::vector<Complex> restored = cleaned_;
    for (std::size_t i = 0; i < wave.size(); ++i) restored[i] += gain * (wave[i] - passed[i]);
    samples_ = levelled(std::move(restored));
  }

  [[nodiscard]] bool has_lost_evidence() const { return swap_share_ < kMinWholeShare; }

  // What was given back always agrees with the reading, so it must not count as evidence for it.
  std::vector<Rival> weigh_and_correct() {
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
      for (float& noise : noises) noise *= kSwapNoiseCorrection / swap_share_;
      trust.least_noises = noises;
      rivals = weigh_rivals(Correlator(samples_, fit_.tuning), stretch_.framing, trust, clicks_, placed_);
    }
    for (Rival& rival : rivals) rival.cost_nats = std::max(rival.cost_nats, 0.0F);
    return rivals;
  }

  void fit(const Correlator& correlator) {
    heard_as_ = correlator.tuning();
    fit_ = fit_sender(correlator, placed_, stretch_.framing, baud_from_pace(placed_, stretch_.framing));
  }

  void search_and_fit(const Trust& trust) {
    const Correlator correlator(std::span{samples_}.first(searched_), fit_.tuning);
    placed_ = search_sequence(correlator, stretch_.framing, trust);
    fit(correlator);
    fill_lost_characters(correlator);
  }

  Reading finish() {
    if (placed_.empty()) return {};
    Reading reading{.rivals = weigh_and_correct()};
    reading.characters = to_characters(stretch_, placed_, fit_.tuning, reading.rivals);
    const Index first = std::max(stretch_.first, sample_at(reading.characters.front().span.start)) - stretch_.first;
    const Index end = std::min(stretch_.end, sample_at(reading.characters.back().span.end)) - stretch_.first;
    reading.signal =
        measure(stretch_, reading.characters, fit_, mean_power(std::span{cleaned_}.subspan(first, end - first)));
    return reading;
  }

  const Stretch& stretch_;
  std::vector<Complex> cleaned_;
  std::vector<Index> clicks_;
  std::vector<Complex> samples_;
  std::size_t searched_ = samples_.size();  ///< How many of them a search covers.
  std::vector<PlacedCharacter> placed_;
  Fit fit_;
  Tuning heard_as_;  ///< What that fit started from.
  float swap_share_ = swap_share_after(stretch_.noise_filter);
};

// The confidence of its least clear character, or less than any if one has a fault.
float clarity_of(const Reading& reading) {
  if (reading.characters.empty() || !std::ranges::all_of(reading.characters, &Character::is_valid)) return -1;
  return std::ranges::min(reading.characters, {}, &Character::confidence).confidence;
}

Reading best_reading(const Stretch& stretch, std::vector<Character> provisional) {
  if (!stretch.noise_filter.empty() || !are_complete(stretch, provisional)) return Reader(stretch).search();
  if (std::ranges::all_of(provisional, is_sure)) {
    if (const auto signal = measure_if_clean(stretch, provisional, std::min(provisional.size(), kEnoughToFit))) {
      for (Character& character : provisional) character.confidence = 1;
      return {.characters = std::move(provisional), .signal = signal};
    }
  }
  // What the textbook receiver reads on a clean line is never given up for something less clear.
  Reader reader(stretch);
  Reading plain = reader.weigh(provisional);
  const bool may_lack_one = time_of(stretch.end) - provisional.back().span.end > kCharacterTime;
  if (clarity_of(plain) == 1 && !may_lack_one) return plain;
  Reading searched = reader.search();
  return clarity_of(plain) > clarity_of(searched) ? plain : searched;
}

// Silence reads as a mark, so a sender that lets go of RTS early would pass with bits that it never sent.
void mark_cut_carrier(const Stretch& stretch, Reading& reading) {
  if (!reading.signal || reading.signal->ebn0_db < kMinCutEbn0Db || reading.characters.size() < 3) return;
  const auto power_at = [&](Time time) {
    const Index sample = std::clamp(sample_at(time), stretch.first, stretch.end - 2);
    const auto share = static_cast<float>(std::clamp(in_samples(time - time_of(sample)), 0.0, 1.0));
    const float size = std::lerp(magnitude(stretch.baseband[sample]), magnitude(stretch.baseband[sample + 1]), share);
    return size * size;
  };
  // A cable passes the mark tone better than the space, so the stop bit is compared with earlier stop bits.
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

std::vector<PlacedCharacter> placed_from(Index first, std::span<const Character> characters) {
  std::vector<PlacedCharacter> placed;
  placed.reserve(characters.size());
  for (const Character& character : characters) {
    placed.push_back({in_samples(character.span.start - time_of(first)), character.bits});
  }
  return placed;
}

std::vector<PlacedCharacter> skim_stretch(const Stretch& stretch) { return Reader(stretch).skim(); }

Reading read_stretch(const Stretch& stretch, std::vector<Character> provisional) {
  if (stretch.end - stretch.first < stretch.framing.stop_place() * kSamplesPerBit) return {};
  drop_stray_start(stretch, provisional);
  Reading reading = best_reading(stretch, std::move(provisional));
  mark_cut_carrier(stretch, reading);
  return reading;
}

}  // namespace hartwave::dsp
