#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <span>

// All the vector code, chosen for the CPU at run time. The tests compare each kernel with its scalar form.
// Unless it says otherwise, a kernel may read and write up to kLanes - 1 values past the end.

namespace hartwave::dsp::kernels {

constexpr int kLanes = 16;

/// Samples outside these sizes would overflow when squared, or end up as slow denormal numbers.
constexpr float kSmallestSample = 1e-12F;
constexpr float kLargestSample = 1e12F;

/// Divides by 32768. Reads and writes nothing past the end.
void widen(std::span<const std::int16_t> in, float* out);

/// Copies, with 0 for a sample that is not finite or is out of range. Reads nothing past the end.
void copy_sane(std::span<const float> in, float* out);

/// The most that any of these samples differs from the one before it.
[[nodiscard]] float steepest_step(std::span<const float> samples);

/// A polyphase filter: a row for each of 2^phase_bits places between two samples. Its length is a multiple of kLanes.
struct FilterBank {
  const float* taps;
  int row_length;
  int phase_bits;
};
constexpr int kFractionBits = 48;

/// Output i is the dot product of a row with the input from `position + i * step` on. Positions are fixed-point:
/// the whole part picks the input, the fraction the row. Reads nothing past the last row.
void resample(const float* in, const FilterBank& bank, std::uint64_t position, std::uint64_t step,
              std::span<float> out);

/// Output i is the sum over k of taps[k] * in[2 * i + k], for k from -n to n. The input is given as its even and its
/// odd samples, and the taps from 0 to n, which is even. Tap -k is the conjugate of tap k.
void filter_and_halve(const float* even, const float* odd, std::span<const std::complex<float>> taps,
                      std::span<float> real, float* imag);

/// For the four samples that end at each place, with M and S their powers at the mark and the space tone:
/// contrast = (M - S) / (M + S). Also gives each sample's own power.
void compare_tones(const float* real, const float* imag, std::span<float> contrast, float* power);

using Lanes = std::array<float, kLanes>;

/// The best path so far into one state of the sequence search, for each of kLanes timings.
struct alignas(64) Survivors {
  Lanes score;
  Lanes real;  ///< The path's own estimate of the carrier's phase: the faded sum of its correlations.
  Lanes imag;
  Lanes size;  ///< That sum's magnitude.
};

/// The branch metric's inputs for one tone in one bit, for each timing.
struct alignas(64) Evidence {
  Lanes real;  ///< The correlation.
  Lanes imag;
  Lanes size;
  float cost;                ///< Taken from every score.
  std::complex<float> turn;  ///< What this bit does to the phase.
  float jump_cost;           ///< What a path pays to forget its phase and start again.
};

/// Add-compare-select: fades two paths' phases, extends them by the same bit and keeps the better.
/// Returns the lanes in which that is the second.
std::uint16_t extend(const Survivors& first, const Survivors& second, const Evidence& bit, float fade, Survivors& out);

}  // namespace hartwave::dsp::kernels
