#include "front_end.hpp"

#include <algorithm>
#include <numeric>

#include "dsp/low_pass.hpp"
#include "kernels.hpp"

namespace hartwave::dsp {
namespace {

using kernels::kFractionBits;

constexpr Index kBuzzPairs = BuzzCanceller::kWindow / 2;
constexpr double kStopBandDb = 60;
constexpr double kPassEdgeHz = 3000;
constexpr std::uint64_t kOne = std::uint64_t{1} << kFractionBits;

// What lies above this would alias into the band, on the way down to 9600 Hz or up to it.
double stop_edge_hz(double sample_rate_hz) { return std::min(kMiddleRateHz, sample_rate_hz) - kPassEdgeHz; }

// Kaiser's estimate, rounded up to whole vectors.
int row_length_for(double sample_rate_hz) {
  const double taps = (kStopBandDb - 7.95) / 14.4 * sample_rate_hz / (stop_edge_hz(sample_rate_hz) - kPassEdgeHz);
  return kernels::kLanes * static_cast<int>(std::ceil((taps - 0.5) / kernels::kLanes));
}

// Rows lie a quarter of a microsecond apart or less, so picking the nearest adds noise 60 dB down.
int phase_bits_for(double sample_rate_hz) {
  if (std::fmod(sample_rate_hz, kMiddleRateHz) == 0) return 0;
  return static_cast<int>(std::ceil(std::log2(4e6 / sample_rate_hz)));
}

std::vector<float> low_pass_rows(double sample_rate_hz, int row_length, int rows) {
  const double cutoff_hz = (kPassEdgeHz + stop_edge_hz(sample_rate_hz)) / 2;
  // Designing every row would take longer than decoding a short file, so most lie between two designed ones.
  const int designed = std::min(rows, 32);
  const std::vector<float> fine =
      low_pass_taps(row_length * designed + 1, cutoff_hz / sample_rate_hz / designed, kStopBandDb);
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

std::vector<Complex> band_pass_taps() {
  std::vector<Complex> taps = band_impulse_response(2);
  std::reverse(taps.begin(), taps.end());
  // The 4-20 mA value may be 30 times the signal, so the gain at DC is made exactly 0 with a little of a low-pass.
  const Complex at_dc = std::accumulate(taps.begin(), taps.end(), Complex{});
  const std::vector<float> smooth = low_pass_taps(static_cast<int>(taps.size()), 0.001, kStopBandDb);
  // A real sine is two phasors of half its size, and only one of them passes.
  for (std::size_t k = 0; k < taps.size(); ++k) taps[k] = 2.0F * (taps[k] - at_dc * smooth[k]);
  return {taps.begin() + 2 * kBandReach, taps.end()};
}

}  // namespace

std::vector<Complex> band_impulse_response(int per_sample) {
  const double rate_hz = per_sample * kBasebandRateHz;
  const int middle = kBandReach * per_sample;
  const std::vector<float> low_pass = low_pass_taps(2 * middle + 1, kBandHalfWidthHz / rate_hz, kStopBandDb);
  std::vector<Complex> response;
  for (int k = 0; k <= 2 * middle; ++k)
    response.push_back(low_pass[k] * phasor((k - middle) * kBandCentreHz / rate_hz));
  return response;
}

double band_width_in_bauds() {
  static const double width = [] {
    double sum = 0;
    for (const Complex tap : band_impulse_response(2)) sum += std::norm(tap);
    return sum * kMiddleRateHz / kBaud;
  }();
  return width;
}

FrontEnd::FrontEnd(double sample_rate_hz)
    : row_length_(row_length_for(sample_rate_hz)),
      phase_bits_(phase_bits_for(sample_rate_hz)),
      low_pass_rows_(low_pass_rows(sample_rate_hz, row_length_, 1 << phase_bits_)),
      band_pass_(band_pass_taps()),
      step_(static_cast<std::uint64_t>(std::llround(sample_rate_hz / kMiddleRateHz * kOne))),
      next_input_(1 - row_length_ / 2),
      fraction_(kOne >> (phase_bits_ + 1)),  // Half a row, so that rounding down picks the nearest.
      blanker_(sample_rate_hz),
      input_(2 * row_length_ + blanker_.memory(), kMaxSamples),
      even_(kBuzzPairs + 2 * kBandReach, kMaxSamples),
      odd_(kBuzzPairs + 2 * kBandReach, kMaxSamples) {}

void FrontEnd::push(std::span<const float> samples) {
  kernels::copy_sane(samples, input_.extend(std::ssize(samples)).data());

  // A pair can be made once its odd sample's row lies wholly within the input.
  const Index row_starts = blanker_.blank(input_) - row_length_ + 1 - next_input_;
  if (row_starts <= 0) return;
  const std::uint64_t limit = static_cast<std::uint64_t>(row_starts) << kFractionBits;
  const auto pairs = static_cast<Index>((limit - 1 - fraction_ + step_) / (2 * step_));

  const kernels::FilterBank bank{low_pass_rows_.data(), row_length_, phase_bits_};
  kernels::resample(input_.at(next_input_), bank, fraction_, 2 * step_, even_.extend(pairs));
  kernels::resample(input_.at(next_input_), bank, fraction_ + step_, 2 * step_, odd_.extend(pairs));
  fraction_ += 2 * step_ * pairs;
  next_input_ += static_cast<Index>(fraction_ >> kFractionBits);
  fraction_ %= kOne;
}

bool FrontEnd::pull(Baseband& baseband) {
  const Index first = baseband.end();
  const Index count = std::min(even_.end() - kBandReach - first, kSlice - first % kSlice);
  if (count <= 0) return false;
  for (const Index end = first + count + kBandReach; cleaned_ < end && buzz_.is_active(); ++cleaned_) {
    *even_.at(cleaned_) = buzz_.clean(even_[cleaned_]);
    *odd_.at(cleaned_) = buzz_.clean(odd_[cleaned_]);
  }
  cleaned_ = first + count + kBandReach;
  kernels::filter_and_halve(even_.at(first), odd_.at(first), band_pass_, baseband.real.extend(count),
                            baseband.imag.extend(count).data());
  return true;
}

bool FrontEnd::learn_buzz(float negligible_power, const std::function<bool()>& reads_well) {
  if (cleaned_ < std::max(kBuzzPairs, next_buzz_search_)) return false;
  std::vector<float> window;
  window.reserve(BuzzCanceller::kWindow);
  for (Index pair = cleaned_ - kBuzzPairs; pair < cleaned_; ++pair)
    window.insert(window.end(), {even_[pair], odd_[pair]});
  const bool has_found = buzz_.learn(window, negligible_power, reads_well);
  // The window must be rid of one buzz before it can show the next.
  next_buzz_search_ = cleaned_ + (has_found ? kBuzzPairs : kBuzzPairs / 2);
  return has_found;
}

}  // namespace hartwave::dsp
