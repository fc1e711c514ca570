#include "sequence/burst_signal.hpp"

#include <algorithm>
#include <cmath>

#include "front_end/band_pass.hpp"
#include "math/fir.hpp"

namespace hartwave::dsp {
namespace {

/// On a clean line the quick detector's confidences lie this near their mean.
constexpr float kConfidenceSpread = 0.12F;
constexpr double kMaxEbn0Db = 99;
/// Below this, noise can hide a stop bit that was sent.
constexpr double kMinCutEbn0Db = 14;
/// A carrier with less than this share of its power has gone. At the instant of an edge it has a quarter.
constexpr float kCutShare = 0.22F;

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

}  // namespace

Signal measure_signal(const Stretch& stretch, const std::vector<Character>& characters, const Fit& fit, float power) {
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
  return measure_signal(stretch, characters, fit, mean_power(samples));
}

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

}  // namespace hartwave::dsp
