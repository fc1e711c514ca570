#pragma once

#include <cstdint>
#include <optional>
#include <random>
#include <span>
#include <vector>

#include "hartwave/dsp/modulator.hpp"

namespace hartwave::dsp {

struct SteadyTone {
  double frequency_hz = 0;
  double level_db = 0;  ///< Its peak against the signal's.
};

/// What a loop and a sound card do to a signal, in this order. The default does nothing.
struct LoopFaults {
  double signal_peak = 0.5;       ///< Levels below are set against a sine of this peak, as it enters the cable.
  double cable_rc_s = 0;          ///< The cable's low-pass time constant. HART allows 65 µs.
  std::optional<double> ebn0_db;  ///< White noise, against the signal as it leaves the cable.
  std::vector<SteadyTone> tones;
  double clicks_per_s = 0;
  double click_level_db = 26;
  std::optional<double> clip_db;  ///< The input saturates this far below the signal's peak.
};

/// Mains hum: the fundamental at `level_db`, and its odd harmonics up to the 13th, falling 40 dB a decade.
[[nodiscard]] std::vector<SteadyTone> mains_hum(double mains_hz, double level_db);

/// Moves the tones and the bit rate each by its own random share of at most `tolerance` (0.01 is HART's 1 %).
[[nodiscard]] Transmitter within_tolerance(Transmitter transmitter, double tolerance, std::mt19937_64& random);

/// A loop between a modulator and a receiver. A seed gives the same faults for any split into blocks.
class LoopModel {
 public:
  LoopModel(double sample_rate_hz, const LoopFaults& faults, std::uint64_t seed);

  /// Changes the next samples in place.
  void apply(std::span<float> samples);

 private:
  struct Oscillator {
    double peak;
    double step_turns;
    double phase_turns;
  };

  std::mt19937_64 random_;
  std::vector<Oscillator> tones_;
  double cable_pole_;
  double noise_rms_;
  double click_chance_;
  double click_peak_;
  double click_pole_;
  double clip_level_;
  double cable_ = 0;
  double click_ = 0;
  std::optional<double> spare_normal_;
};

}  // namespace hartwave::dsp
