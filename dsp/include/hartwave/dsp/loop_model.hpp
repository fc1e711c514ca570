#pragma once

#include <cstdint>
#include <functional>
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

/// A fundamental and its odd harmonics up to 3 kHz, which fall by 24 dB a decade.
struct MainsBuzz {
  double frequency_hz = 50;
  double level_db = 30;    ///< The fundamental's peak against the signal's.
  double drift_hz = 0.01;  ///< RMS. That of a grid; a generator's is ten times as much.
};

/// Pulses that keep step with the grid: a rectifier's notches, or a dimmer's ringing.
struct PulseTrain {
  double per_s = 300;
  double level_db = 20;
  double width_s = 250e-6;  ///< Of a square pulse, or the time constant of one that rings.
  double ring_hz = 0;       ///< 0 for a square pulse.
};

/// A variable-speed drive's tone.
struct DriveTone {
  double lowest_hz = 0;
  double highest_hz = 0;
  double level_db = 0;
  double glide_hz_per_s = 0;  ///< Up and down between those. At 0 it hunts between them at random.
  double switch_s = 0;        ///< It is on or off at random for each such time. At 0 it stays on.
};

struct BandOfNoise {
  double lowest_hz = 0;
  double highest_hz = 0;
  double level_db = 0;  ///< Its power against the signal's.
};

/// What a loop and a sound card do to a signal: first the cable, and last the clipping. The default does nothing.
struct LoopFaults {
  double signal_peak = 0.5;       ///< Levels below are set against a sine of this peak, as it enters the cable.
  double cable_rc_s = 0;          ///< The cable's low-pass time constant. HART allows 65 µs.
  std::optional<double> ebn0_db;  ///< White noise, against the signal as it leaves the cable.
  std::vector<SteadyTone> tones;
  double clicks_per_s = 0;
  double click_level_db = 26;
  std::optional<double> clip_db;  ///< The input saturates this far below the signal's peak.
  std::vector<MainsBuzz> buzzes{};
  std::vector<PulseTrain> pulses{};
  std::vector<DriveTone> drives{};
  std::vector<BandOfNoise> bands{};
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
  std::vector<std::function<double()>> plant_;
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
