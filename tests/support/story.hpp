#pragma once

#include <string>
#include <vector>

#include "support/wire.hpp"

namespace hartwave::testing {

/// Some minutes on a loop whose truth is known: simulated detectors, a host with random habits, and at most one
/// trouble, which the first detector has.
struct Story {
  static constexpr int kRateHz = 8000;
  static constexpr int kLengthS = 260;

  struct Detector {
    std::string model;
    std::string address;
    bool can_be_clear = false;  ///< The host asks what would show its alarm.
  };

  /// The number chooses the trouble, and is the seed of all else.
  explicit Story(unsigned number);
  [[nodiscard]] static unsigned kinds_of_trouble();

  /// As 16-bit samples.
  [[nodiscard]] std::string audio(double from_s, double to_s) const;

  std::string description;
  std::vector<Detector> detectors;
  std::string trouble;  ///< "none", or its name.
  bool is_of_all = false;
  bool is_alarm_read = false;
  double start_s = 0;
  double end_s = 0;
  double allowance_s = 0;  ///< How long a change may go unnoticed.
  test::Samples samples;
};

}  // namespace hartwave::testing
