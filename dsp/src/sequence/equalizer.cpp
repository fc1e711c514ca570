#include "sequence/equalizer.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>

#include "math/fir.hpp"
#include "sequence/burst_wave.hpp"

namespace hartwave::dsp {
namespace {

constexpr Index kTapsEachSide = kSamplesPerBit;
constexpr Index kTaps = 2 * kTapsEachSide + 1;
constexpr std::size_t kMinCharacters = 4;
constexpr std::size_t kEnoughCharacters = 32;
/// The filter is used if it leaves less than this share of the error. On noise alone it leaves some 80 %.
constexpr double kMaxErrorShare = 0.6;

using Precise = std::complex<double>;
using Taps = Eigen::Matrix<Precise, kTaps, 1>;
using TapMatrix = Eigen::Matrix<Precise, kTaps, kTaps>;

Taps samples_around(std::span<const Complex> samples, Index middle) {
  Taps around;
  std::copy_n(&samples[middle - kTapsEachSide], kTaps, around.data());
  return around;
}

// What an ideal modem sends for this character, from the sample `first` on, in phase with what was heard.
std::vector<Complex> wanted_wave(std::span<const Complex> samples, Index first, const PlacedCharacter& character,
                                 const Tuning& tuning, Framing framing) {
  const double character_end = character.start + (framing.stop_place() + 1) * tuning.bit_samples();
  const Index end = std::min<Index>(std::ceil(character_end), std::ssize(samples) - kTapsEachSide);
  std::vector<Complex> wave = burst_wave({&character, 1}, tuning, framing, first, end);
  if (wave.empty()) return wave;
  Complex match = dot(wave, samples.subspan(first));
  match /= magnitude(match) + 1e-12F;
  for (Complex& sample : wave) sample *= match;
  return wave;
}

}  // namespace

std::optional<std::vector<Complex>> equalize(std::span<const Complex> samples,
                                             std::span<const PlacedCharacter> characters, const Tuning& tuning,
                                             Framing framing) {
  // Each pattern counts once: a filter fitted to a run of equal bytes would pass little else.
  std::vector<PlacedCharacter> varied;
  for (const PlacedCharacter& character : characters) {
    const auto is_same = [&](const PlacedCharacter& other) { return other.bits == character.bits; };
    if (varied.size() < kEnoughCharacters && std::none_of(varied.begin(), varied.end(), is_same))
      varied.push_back(character);
  }
  if (varied.size() < kMinCharacters) return std::nullopt;

  TapMatrix normal = TapMatrix::Zero();
  Taps right = Taps::Zero();
  double energy = 0;
  for (const PlacedCharacter& character : varied) {
    Index sample = std::max(kTapsEachSide, static_cast<Index>(std::ceil(character.start)));
    for (const Complex wanted : wanted_wave(samples, sample, character, tuning, framing)) {
      const Taps heard = samples_around(samples, sample++);
      normal.noalias() += heard.conjugate().lazyProduct(heard.transpose());
      right += heard.conjugate() * Precise{wanted};
      ++energy;
    }
  }
  // Outside the band there is nothing to fit to. Diagonal loading keeps the gain there small.
  const double heard_energy = normal(kTapsEachSide, kTapsEachSide).real();
  normal.diagonal().array() += 1e-3 * heard_energy + 1e-24;
  const Taps taps = normal.llt().solve(right);

  const double error_with = energy - right.dot(taps).real();
  const double error_without = energy - std::norm(right[kTapsEachSide]) / heard_energy;
  const bool helps = error_with < kMaxErrorShare * error_without;
  if (!helps) return std::nullopt;

  std::vector<Complex> filtered(samples.size());
  for (Index i = kTapsEachSide; i + kTapsEachSide < std::ssize(samples); ++i) {
    filtered[i] = Complex{samples_around(samples, i).cwiseProduct(taps).sum()};
  }
  return filtered;
}

}  // namespace hartwave::dsp
