#pragma once

#include <optional>
#include <span>
#include <vector>

#include "analysis/complaint.hpp"
#include "analysis/levels.hpp"
#include "diagnosis/noise_check.hpp"
#include "hartwave/analysis/audio.hpp"

namespace hartwave {

/// Finds steady `hum` and `interference`. Tones in the band come from the receiver, which can distinguish them from the
/// signal. Those outside come from a survey of the spectrum, now and then.
class ToneCheck {
 public:
  ToneCheck(const AudioFormat& format, std::size_t window_samples);

  /// `swing` is roughly the window's peak-to-peak.
  void hear(std::span<const float> window, float swing, const std::vector<dsp::Tone>& cancelled);
  /// Asks for a survey, since something has gone wrong.
  void alert() { is_alert_ = true; }
  /// Tones are judged against the signal's level, if there is a signal.
  void complain(std::optional<double> signal_dbfs, bool is_end, const NoiseCheck& noise, Complaints& complaints);

 private:
  /// Tones, and for how many windows in a row each has kept its frequency and level.
  class Lasting {
   public:
    void update(const std::vector<dsp::Tone>& tones);
    void append_to(std::vector<dsp::Tone>& tones, int least_windows) const;
    void forget_explained(const NoiseCheck& noise, std::optional<double> signal_dbfs);
    [[nodiscard]] int longest() const;

   private:
    std::vector<std::pair<dsp::Tone, int>> tones_;
  };

  void survey(std::span<const float> window);

  Scale scale_;
  double sample_rate_hz_;
  std::size_t window_samples_;
  std::optional<dsp::Spectrum> spectrum_;
  Lasting inside_;
  Lasting outside_;
  int windows_ = 0;   ///< Since the last survey began.
  int surveyed_ = 0;  ///< Windows in that survey.
  std::int64_t waited_windows_ = 0;
  bool is_surveying_ = true;
  bool is_alert_ = false;
  bool had_lines_ = false;
  float swing_ = 0;  ///< The widest lately.
};

}  // namespace hartwave
