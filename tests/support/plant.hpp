#pragma once

#include "support/trial.hpp"

// Imperfect senders and a plant's noise, for the tests and for the benchmark.

namespace hartwave::test {

struct FieldCondition {
  const char* name;
  const char* description;
  dsp::Unsteadiness sender;
  dsp::LoopFaults noise;
  double failing_ebn0_db;  ///< In so much white noise besides, about half of all short frames are lost.
};

[[nodiscard]] inline std::vector<FieldCondition> field_conditions() {
  using dsp::ToneSource;
  return {
      {"EdgeClock", "Bit edges on the ticks of an 8 kHz clock", {.edge_clock_hz = 8000}, {}, 5.5},
      {"Jitter", "Bit edges up to 15 % off", {.jitter = 0.15}, {}, 6.5},
      {"MarkDelay", "Marks 25 % of a bit late", {.mark_delay = 0.25}, {}, 7.5},
      {"PhaseJumps", "Phase jumps of up to 45°", {.phase_jump_deg = 45}, {}, 7},
      {"StoredWaves", "A stored wave for each bit", {.source = ToneSource::kStoredWaves}, {}, 9},
      {"TwoOscillators", "Two oscillators and a switch", {.source = ToneSource::kTwoOscillators}, {}, 9.5},
      {"GridBuzz", "60 Hz buzz, 30 dB up", {}, {.buzzes = {{60, 30, 0.02}}}, 5},
      {"Generator", "The same, drifting by 0.1 Hz", {}, {.buzzes = {{60, 30, 0.1}}}, 6},
      {"Thyristor", "360 notches a second, 20 dB up", {}, {.pulses = {{360, 20, 200e-6}}}, 6},
      {"Dimmer", "120 firings a second that ring at 2.8 kHz, 20 dB up", {}, {.pulses = {{120, 20, 150e-6, 2800}}}, 6},
      {"GlidingDrive",
       "A tone of the signal's strength, gliding 80 Hz a second",
       {},
       {.drives = {{1500, 2400, 0, 80}}},
       7},
      {"HuntingDrive", "The same, hunting between 1770 and 1800 Hz", {}, {.drives = {{1770, 1800, 0}}}, 6},
      {"SwitchingDrive", "The same at 1950 Hz, on or off every 0.7 s", {}, {.drives = {{1950, 1950, 0, 0, 0.7}}}, 6},
      {"Rumble", "Noise from 150 to 650 Hz, 15 dB up", {}, {.bands = {{150, 650, 15}}}, 6},
      {"Hiss", "Noise from 2600 to 3200 Hz, 10 dB up", {}, {.bands = {{2600, 3200, 10}}}, 6},
      {"Whine", "Noise from 1800 to 1900 Hz, of the signal's strength", {}, {.bands = {{1800, 1900, 0}}}, 8},
  };
}

/// The receiver has three seconds to learn the noise.
[[nodiscard]] inline Trial trial_of(const FieldCondition& condition, Trial trial, double ebn0_db) {
  trial.transmitter.unsteadiness = condition.sender;
  trial.tolerance = 0.01;
  trial.lead_in_s = 3;
  trial.pause_s = 0.07;
  trial.faults = condition.noise;
  trial.faults.ebn0_db = ebn0_db;
  return trial;
}

}  // namespace hartwave::test
