#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "formats/clip_cutter.hpp"

namespace hartwave {

/// One channel's level over time, and a few short clips for the spectrum. Both get sparser as the recording grows.
class LineSurvey {
 public:
  /// The cutter must outlive the survey.
  LineSurvey(const AudioFormat& format, int channel, ClipCutter& cutter);
  LineSurvey(const LineSurvey&) = delete;
  LineSurvey& operator=(const LineSurvey&) = delete;

  /// Call this with the samples that were just pushed to the cutter.
  void push(std::span<const float> interleaved);
  [[nodiscard]] std::vector<std::string> records() const;

 private:
  void add_peak();
  void order_probes();

  AudioFormat format_;
  int channel_;
  ClipCutter& cutter_;
  std::size_t most_probes_;

  std::vector<float> peaks_;
  std::int64_t samples_per_peak_;
  std::int64_t samples_left_ = 0;  ///< Until the last peak is complete.

  std::vector<Clip> probes_;
  std::size_t probes_ordered_ = 0;
  Duration probe_interval_;
};

}  // namespace hartwave
