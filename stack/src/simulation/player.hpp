#pragma once

#include <optional>
#include <string>
#include <vector>

#include "simulation/instrument.hpp"
#include "simulation/script.hpp"

namespace hartwave::stack {

/// Plays a script to an instrument. It samples on a fixed grid, so what happens does not depend on when a host asks.
class Player {
 public:
  /// Checks every step, so that none can fail later. Throws Mistake.
  Player(const Script& script, Store& store, Instrument& instrument);

  void run_until(Time until);
  void set_level(double level) { level_ = {.to = level}; }
  /// Starts the instrument again, as a power cycle does.
  void restart();

  [[nodiscard]] Time now() const { return now_; }
  [[nodiscard]] bool has_power() const { return has_power_; }
  [[nodiscard]] bool is_listening() const { return has_power_ && now_ >= silent_until_; }
  [[nodiscard]] int restarts() const { return restarts_; }

 private:
  /// A step, with its names and values resolved.
  struct Cue {
    Time at;
    std::optional<double> level;
    Duration ramp;
    std::optional<std::vector<std::string>> faults;
    Cells settings;
    std::string action;
  };

  struct Ramp {
    TimeSpan span;
    double from = 0;
    double to = 0;

    [[nodiscard]] double at(Time time) const;
  };

  [[nodiscard]] Cue cue_for(const Step& step) const;
  void play(const Cue& cue);

  Store& store_;
  Instrument& instrument_;
  std::vector<Cue> cues_;
  std::size_t next_cue_ = 0;
  Ramp level_;
  Time now_;
  Time next_sample_;
  Time silent_until_;
  bool has_power_ = true;
  int restarts_ = 0;
};

}  // namespace hartwave::stack
