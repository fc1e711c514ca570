#pragma once

#include <span>
#include <vector>

#include "dsp/polyphase.hpp"

namespace hartwave {

/// Changes the sample rate, in stages that each divide it by 8 at most and first filter out what would fold into the
/// band that is kept: 3/8 of the lower rate. It adds no delay, and treats the signal as steady before and after.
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

    dsp::Polyphase filter_;
    std::vector<std::vector<float>> recent_;  ///< Of each channel, from the filter's next input on.
    std::vector<float> last_;
    std::vector<float> one_channel_;
    std::vector<float> out_;
  };

  std::vector<Stage> stages_;
};

}  // namespace hartwave
