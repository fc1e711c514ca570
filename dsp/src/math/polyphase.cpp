#include "dsp/polyphase.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dsp/low_pass.hpp"
#include "math/kernels.hpp"

namespace hartwave::dsp {
namespace {

using kernels::kFractionBits;

constexpr std::uint64_t kOne = std::uint64_t{1} << kFractionBits;
static_assert(Polyphase::kSlack >= kernels::kLanes);

double stop_edge_hz(const Polyphase::Design& design) { return std::min(design.from_hz, design.to_hz) - design.pass_hz; }

// Kaiser's estimate, rounded up to whole vectors.
int row_length_for(const Polyphase::Design& design) {
  const double taps = (design.stop_band_db - 7.95) / 14.4 * design.from_hz / (stop_edge_hz(design) - design.pass_hz);
  return kernels::kLanes * static_cast<int>(std::ceil((taps - 0.5) / kernels::kLanes));
}

std::vector<float> low_pass_rows(const Polyphase::Design& design, int row_length, int rows) {
  const double cutoff_hz = (design.pass_hz + stop_edge_hz(design)) / 2;
  // Designing every row would take longer than decoding a short file, so most lie between two designed ones.
  // With 200 of those to a cycle of the highest tone, the error of that is 80 dB down.
  const int designed = std::min(rows, static_cast<int>(std::ceil(200 * design.pass_hz / design.from_hz)));
  const std::vector<float> fine =
      low_pass_taps(row_length * designed + 1, cutoff_hz / design.from_hz / designed, design.stop_band_db);
  std::vector<float> taps;
  for (int row = 0; row < rows; ++row) {
    const int whole = row * designed / rows;
    const float fraction = static_cast<float>(row * designed % rows) / static_cast<float>(rows);
    for (int k = 1; k <= row_length; ++k) {
      taps.push_back(std::lerp(fine[k * designed - whole], fine[k * designed - whole - 1], fraction));
    }
    // With the same gain at DC in every row, a large offset stays DC and does not turn into a whistle.
    const std::span added = std::span{taps}.last(row_length);
    const double sum = std::accumulate(added.begin(), added.end(), 0.0);
    for (float& tap : added) tap = static_cast<float>(tap / sum);
  }
  return taps;
}

}  // namespace

Polyphase::Polyphase(const Design& design)
    : row_length_(row_length_for(design)),
      phase_bits_(std::fmod(design.from_hz, design.to_hz) == 0 ? 0 : design.phase_bits),
      rows_(low_pass_rows(design, row_length_, 1 << phase_bits_)),
      step_(static_cast<std::uint64_t>(std::llround(design.from_hz / design.to_hz * kOne))),
      next_input_(1 - row_length_ / 2),
      fraction_(kOne >> (phase_bits_ + 1)) {}  // Half a row, so that rounding down picks the nearest.

std::int64_t Polyphase::outputs_before(std::int64_t input_end) const {
  const std::int64_t row_starts = input_end - row_length_ + 1 - next_input_;
  if (row_starts <= 0) return 0;
  const std::uint64_t limit = static_cast<std::uint64_t>(row_starts) << kFractionBits;
  return static_cast<std::int64_t>((limit - 1 - fraction_ + step_) / step_);
}

void Polyphase::filter(const float* input, std::span<float> out, int first, int every) const {
  kernels::resample(input, {rows_.data(), row_length_, phase_bits_}, fraction_ + first * step_, every * step_, out);
}

void Polyphase::advance(std::int64_t outputs) {
  fraction_ += step_ * outputs;
  next_input_ += static_cast<std::int64_t>(fraction_ >> kFractionBits);
  fraction_ %= kOne;
}

}  // namespace hartwave::dsp
