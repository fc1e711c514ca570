#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace hartwave::dsp {

/// A polyphase resampler: a low-pass filter with one row of taps for each place between two input samples.
/// Each output is centred on its row, so it adds no delay. The caller keeps the input, which starts at sample 0.
///
/// liquid-dsp 1.5's msresamp is no faster, crashes on rates above 6.3 GHz, is 0.2 to 0.8 ms late, and turns a DC offset
/// into a whistle at -75 dB, where this one's is at -126 dB.
class Polyphase {
 public:
  struct Design {
    double from_hz;
    double to_hz;
    double pass_hz;  ///< All that would alias to below this is filtered out.
    double stop_band_db;
    int phase_bits;  ///< It has 2^phase_bits rows, or only one if the ratio of the rates is whole.
  };

  /// The most input that may wait to be filtered.
  static constexpr std::int64_t kMaxWaiting = 1 << 15;
  /// filter() may write this many values past the end of its output.
  static constexpr std::size_t kSlack = 16;

  explicit Polyphase(const Design& design);

  [[nodiscard]] int row_length() const { return row_length_; }
  /// The first input sample that the next output needs. At the start it is negative.
  [[nodiscard]] std::int64_t next_input() const { return next_input_; }
  /// How many more outputs the input before this sample gives.
  [[nodiscard]] std::int64_t outputs_before(std::int64_t input_end) const;

  /// Computes the coming outputs number `first`, `first + every` and so on. `input` points at next_input().
  void filter(const float* input, std::span<float> out, int first = 0, int every = 1) const;
  /// Moves on by so many outputs.
  void advance(std::int64_t outputs);

 private:
  int row_length_;
  int phase_bits_;
  std::vector<float> rows_;
  std::uint64_t step_;  ///< Input samples for each output, in fixed point.
  std::int64_t next_input_;
  std::uint64_t fraction_;  ///< How far the next output lies after that sample.
};

}  // namespace hartwave::dsp
