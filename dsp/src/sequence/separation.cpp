#include "sequence/separation.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>

#include "math/fir.hpp"
#include "sequence/burst_reader.hpp"
#include "sequence/burst_wave.hpp"

// A burst is rebuilt from its bits with as few free values as will do. Two senders' preambles are nearly the same
// tone, so a model that followed the phase from character to character would take out both.

namespace hartwave::dsp {
namespace {

/// A start bit of the stronger sender has at least this share of its usual size, and the weaker one's has less.
constexpr float kMinStartBit = 0.62F;
/// In samples, RMS.
constexpr double kMaxPaceError = 0.07 * kSamplesPerBit;
/// A carrier takes up to so many samples either side of its edge to come or go.
constexpr Index kEdgeReach = 2;
/// The line's impulse response is taken to last for so many samples.
constexpr Index kLineTaps = 5;
/// What is left is a carrier if some two characters of it are within 22 dB of the burst, and 8 dB above the noise.
constexpr Index kCarrierWindow = 22 * kSamplesPerBit;
constexpr float kMinRestShare = 0.006F;
constexpr float kMinRestToNoise = 6;

/// One sender's burst, as a continuous phase through all of its characters.
struct Model {
  std::vector<PlacedCharacter> characters;
  Tuning tuning;
  double start_rad = 0;  ///< The phase at sample 0, had the carrier been idling since then.
};

// The other sender may have hidden this one's first preambles, or added some of its own.
void find_preambles(std::vector<PlacedCharacter>& characters, const Correlator& correlator, Framing framing) {
  const double length = correlator.tuning().bit_samples();
  const auto has_start_bit = [&](const PlacedCharacter& character) {
    return magnitude(correlator.space(character.start, length)) > kMinStartBit * correlator.tuning().space_gain;
  };
  const std::uint16_t preamble = framing.wrap(0xFF);
  auto first = std::ranges::find_if(characters, [&](const PlacedCharacter& each) { return each.bits != preamble; });
  while (first != characters.begin() && has_start_bit(*(first - 1))) --first;
  characters.erase(characters.begin(), first);
  while (!characters.empty()) {
    const PlacedCharacter earlier{characters.front().start - (framing.stop_place() + 1) * length, preamble};
    if (!has_start_bit(earlier)) break;
    characters.insert(characters.begin(), earlier);
  }
}

// The marks' phases lie on a plane over time and the count of spaces so far. A character's spaces are off that plane
// by how late it is.
void fit_phase(Model& model, const Correlator& correlator, Framing framing) {
  Tuning& tuning = model.tuning;
  std::vector<Eigen::Vector3d> space_places;
  std::vector<Complex> space_sums;
  Eigen::Matrix3d normal = Eigen::Vector3d{0, 1e-3, 1e-3}.asDiagonal();
  Eigen::Vector3d right = Eigen::Vector3d::Zero();
  double spaces = 0;
  double phase_rad = 0;
  for (const PlacedCharacter& placed : model.characters) {
    const HeardBits character(correlator, placed, framing);
    const Complex undo = phasor(-spaces * tuning.space_turns());
    std::array<Complex, 2> sums;
    std::array<Eigen::Vector3d, 2> places{Eigen::Vector3d::Zero(), Eigen::Vector3d::Zero()};
    for (int place = 0; place < character.places; ++place) {
      const int tone = character.is_mark(place) ? 1 : 0;
      sums.at(tone) += undo * character.bits.at(place);
      places.at(tone) +=
          Eigen::Vector3d{1, placed.start + (place + 0.5) * tuning.bit_samples(), spaces + 0.5 * (1 - tone)};
      spaces += 1 - tone;
    }
    space_sums.push_back(sums[0]);
    space_places.emplace_back(places[0] / std::max(places[0][0], 1.0));
    if (places[1][0] == 0) continue;
    phase_rad += std::remainder(std::arg(sums[1]) - phase_rad, kTurn);
    normal += places[1] * places[1].transpose() / places[1][0];
    right += places[1] * phase_rad;
  }
  const Eigen::Vector3d plane = normal.ldlt().solve(right);

  for (std::size_t i = 0; i < space_sums.size(); ++i) {
    const double offset_rad = std::remainder(std::arg(space_sums[i]) - plane.dot(space_places[i]), kTurn);
    model.characters[i].start -= offset_rad / (kTurn * tuning.space_turns()) * tuning.bit_samples();
  }
  const double drift_hz = plane[1] / kTurn * kBasebandRateHz;
  tuning.mark_hz += drift_hz;
  tuning.space_hz += drift_hz + plane[2] / kTurn * tuning.baud;
  model.start_rad = plane[0];
}

// Where both senders send spaces, the other's pull a character out of place. With no gaps, a line fit corrects that.
void keep_pace(std::vector<PlacedCharacter>& characters) {
  const auto count = std::ssize(characters);
  Eigen::VectorXd starts(count);
  for (Index i = 0; i < count; ++i) starts[i] = characters[i].start;
  const Eigen::VectorXd places = Eigen::VectorXd::LinSpaced(count, -1, 1);
  const Eigen::VectorXd paced = (places * places.dot(starts) / places.squaredNorm()).array() + starts.mean();
  if ((starts - paced).squaredNorm() > kMaxPaceError * kMaxPaceError * static_cast<double>(count)) return;
  for (Index i = 0; i < count; ++i) characters[i].start = paced[i];
}

// From the characters outwards, the carrier lasts as far as taking it out leaves the least power. Returns its edges.
std::array<Index, 2> cut_carrier(std::vector<Complex>& wave, std::span<const Complex> samples, const Model& model,
                                 Framing framing) {
  const auto cut_from = [&](double place, Index step) {
    const Index from = std::clamp<Index>(std::lround(place), 0, std::ssize(wave) - 1);
    const auto is_within = [&](Index i) { return i >= 0 && i < std::ssize(wave); };
    Index edge = from;
    float gain = 0;
    for (Index i = from; is_within(i); i += step) {
      gain += (samples[i] * std::conj(wave[i])).real() - model.tuning.mark_gain / 2;
      if (gain <= 0) continue;
      gain = 0;
      edge = i + step;
    }
    for (Index i = edge; is_within(i); i += step) wave[i] = 0;
    return step > 0 ? edge : edge + 1;
  };
  return {cut_from(model.characters.front().start, -1),
          cut_from(model.characters.back().start + (framing.stop_place() + 1) * model.tuning.bit_samples(), 1)};
}

// Through the least-squares estimate of the channel: the cable and the receiver's own band-pass.
std::vector<Complex> as_heard(const std::vector<Complex>& wave, std::span<const Complex> samples) {
  std::vector<Complex> padded(wave.size() + kLineTaps);
  std::ranges::copy(wave, padded.begin() + kLineTaps / 2);
  const auto shifted = [&](Index tap) { return std::span{padded}.subspan(tap, wave.size()); };
  Eigen::MatrixXcf normal(kLineTaps, kLineTaps);
  Eigen::VectorXcf right(kLineTaps);
  for (Index row = 0; row < kLineTaps; ++row) {
    for (Index column = 0; column <= row; ++column) normal(row, column) = dot(shifted(row), shifted(column));
    normal(row, row) += 1e-3F * normal(row, row) + 1e-9F;
    right[row] = dot(shifted(row), samples);
  }
  const Eigen::VectorXcf taps = normal.ldlt().solve(right).conjugate();
  return convolve(wave, {taps.data(), kLineTaps});
}

std::vector<Complex> rebuild(std::span<const Character> burst, const Stretch& stretch,
                             std::span<const Complex> samples) {
  Model model{.characters = placed_from(stretch.first, burst)};
  for (int round = 0; round < 2; ++round) {
    const Correlator correlator(samples, model.tuning);
    model.tuning = fit_as_steady(correlator, model.characters, stretch.framing).tuning;
  }
  find_preambles(model.characters, Correlator(samples, model.tuning), stretch.framing);
  if (model.characters.size() < 2) return std::vector<Complex>(samples.size());
  for (int round = 0; round < 2; ++round) fit_phase(model, Correlator(samples, model.tuning), stretch.framing);
  keep_pace(model.characters);
  const std::vector<Complex> endless =
      burst_wave(model.characters, model.tuning, stretch.framing, 0, std::ssize(samples), model.start_rad / kTurn);
  std::vector<Complex> wave = endless;
  const std::array<Index, 2> edges = cut_carrier(wave, samples, model, stretch.framing);
  wave = as_heard(wave, samples);
  // No one knows how a sender fades in and out, so there all that is in phase with it is taken as part of it.
  for (const Index edge : edges) {
    for (Index i = std::max<Index>(edge - kEdgeReach, 0); i < std::min<Index>(edge + kEdgeReach, std::ssize(wave));
         ++i) {
      wave[i] = endless[i] * std::max((samples[i] * std::conj(endless[i])).real(), 0.0F);
    }
  }
  return wave;
}

std::vector<Complex> minus(std::vector<Complex> samples, std::span<const Complex> wave) {
  std::ranges::transform(samples, wave, samples.begin(), std::minus{});
  return samples;
}

std::vector<float> window_powers(std::span<const Complex> samples) {
  std::vector<float> powers;
  for (; std::ssize(samples) >= kCarrierWindow; samples = samples.subspan(kCarrierWindow / 2)) {
    powers.push_back(dot(samples.first(kCarrierWindow), samples).real() / kCarrierWindow);
  }
  return powers;
}

float highest_power(std::span<const Complex> samples) { return std::ranges::max(window_powers(samples)); }

// Two senders with the same tones and bytes are alike, so the fit of one takes a part of the other. Seen from the
// first, the other then still runs round a circle, but not about 0. This is Kåsa's fit of that circle.
void centre(std::vector<Complex>& rest, std::span<const Complex> wave) {
  const float least = highest_power(wave) / 2;
  Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
  Eigen::Vector3d right = Eigen::Vector3d::Zero();
  for (std::size_t i = 0; i < rest.size(); ++i) {
    if (std::norm(wave[i]) <= least) continue;
    const Complex point = rest[i] / wave[i];
    const Eigen::Vector3d terms{2 * point.real(), 2 * point.imag(), 1};
    normal += terms * terms.transpose();
    right += terms * std::norm(point);
  }
  const Eigen::Vector3f circle = normal.ldlt().solve(right).cast<float>();
  for (std::size_t i = 0; i < rest.size(); ++i) rest[i] -= Complex{circle[0], circle[1]} * wave[i];
}

// Each of two bursts is rebuilt best without the other, so they take turns, the stronger first.
std::vector<Complex> rebuild_beside(std::span<const Character> burst, std::span<const Character> other,
                                    const Stretch& stretch, const std::vector<Complex>& samples) {
  constexpr int kRounds = 3;
  std::vector<Complex> wave = rebuild(burst, stretch, samples);
  if (other.empty()) return wave;
  std::vector<Complex> other_wave = rebuild(other, stretch, samples);
  const bool is_stronger = highest_power(wave) > highest_power(other_wave);
  for (int round = 0; round < kRounds; ++round) {
    if (is_stronger || round > 0) other_wave = rebuild(other, stretch, minus(samples, wave));
    wave = rebuild(burst, stretch, minus(samples, other_wave));
  }
  return wave;
}

// Most of what is left under a burst is noise, or the burst again: its echo, or what the model lacks.
// One that has begun late may not yet have come to the bytes in which it differs.
bool is_another_sender(const std::vector<PlacedCharacter>& characters, std::span<const Character> burst) {
  constexpr std::ptrdiff_t kMinValid = 3;
  const Framing framing = burst.front().framing;
  std::vector<std::uint16_t> valid;
  for (const PlacedCharacter& each : characters) {
    if (Character{.bits = each.bits, .framing = framing}.is_valid()) valid.push_back(each.bits);
  }
  const auto is_new = [&](std::uint16_t bits) { return std::ranges::count(burst, bits, &Character::bits) == 0; };
  return std::ssize(valid) >= kMinValid && 4 * valid.size() >= 3 * characters.size() &&
         (4 * valid.size() < 3 * burst.size() || std::ranges::any_of(valid, is_new));
}

void delay(Reading& reading, Duration time) {
  for (Character& character : reading.characters)
    character.span = {character.span.start + time, character.span.end + time};
  if (auto& signal = reading.signal) signal->span = {signal->span.start + time, signal->span.end + time};
}

}  // namespace

Reading read_without(std::span<const Character> burst, const Stretch& stretch, std::span<const Character> other) {
  if (burst.empty() || stretch.end - stretch.first < kCarrierWindow) return {};
  const std::vector<Complex> samples = stretch.baseband.copy(stretch.first, stretch.end);
  const std::vector<Complex> wave = rebuild_beside(burst, other, stretch, samples);
  std::vector<Complex> rest = minus(samples, wave);
  if (other.empty()) centre(rest, wave);
  const std::vector<float> powers = window_powers(rest);
  const float highest = std::ranges::max(powers);
  if (highest <= std::max(kMinRestShare * highest_power(wave), kMinRestToNoise * stretch.noise_power.value_or(0)))
    return {};

  // A search would find characters in the silence around the carrier, and measure that too.
  const auto has_carrier = [&](float power) { return power > highest / 16; };
  const Index windows_before = std::ranges::find_if(powers, has_carrier) - powers.begin();
  const Index windows_after = std::find_if(powers.rbegin(), powers.rend(), has_carrier) - powers.rbegin();
  Baseband baseband(std::ssize(rest));
  for (const Complex sample : rest) {
    baseband.real.extend(1)[0] = sample.real();
    baseband.imag.extend(1)[0] = sample.imag();
  }
  const Stretch left{baseband,
                     windows_before * kCarrierWindow / 2,
                     baseband.end() - windows_after * kCarrierWindow / 2,
                     stretch.framing,
                     stretch.noise_power,
                     {}};
  if (other.empty() && !is_another_sender(BurstReader(left).skim(), burst)) return {};
  Reading reading = read_stretch(left, {});
  delay(reading, stretch.first * kSampleTime);
  return reading;
}

}  // namespace hartwave::dsp
