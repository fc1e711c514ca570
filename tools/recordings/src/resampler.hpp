#pragma once

#include <span>
#include <vector>

namespace hartwave {

/// Changes the sample rate, in stages that each divide it by 8 at most and first filter out what would fold into the
/// band that is kept: 3/8 of the lower rate. It adds no delay, and treats the signal as steady before and after.
///
/// liquid-dsp 1.5's msresamp is no faster, crashes on rates above 6.3 GHz, is 0.2 to 0.8 ms late, begins with a step as
/// large as the offset, and turns an offset into a whistle at -75 dB, where this one's is at -126 dB.
class Resampler {
 public:
  Resampler(double from_hz, double to_hz, std::size_t channels);

  /// Channels are interleaved. No samples at all mean the end, which brings out the last ones.
  /// The result is valid until the next call.
  [[nodiscard]] std::span<float> push(std::span<const float> samples);

 private:
  class Stage {
   public:
    Stage(double from_hz, double to_hz, double pass_hz, std::size_t channels);
    std::span<float> push(std::span<const float> samples, bool is_last);

   private:
    void append(std::span<const float> instant, std::size_t times);

    double ratio_;
    std::size_t phases_;  ///< A row of taps for each place between two samples.
    std::size_t length_;
    std::vector<float> taps_;
    std::vector<std::vector<float>> recent_;  ///< Of each channel.
    std::vector<float> last_;
    double position_ = 0;  ///< Of the next output's first tap, in `recent_`.
    std::vector<float> out_;
  };

  std::vector<Stage> stages_;
};

}  // namespace hartwave
