#pragma once

#include <optional>
#include <utility>

#include "hartwave/link/listener.hpp"
#include "hartwave/link/modem.hpp"

namespace hartwave {

/// What hartwave itself puts on a loop, and so which faults it can make and measure.
enum class Carries {
  kSamples,     ///< A sound card, sample streams or a simulated line.
  kCharacters,  ///< A hardware modem.
  kFrames,      ///< HART-IP.
};

/// Puts stations on a line: a master, or simulated devices.
class Medium {
 public:
  virtual ~Medium() = default;

  /// The station must live for as long as step() is called.
  virtual void attach(link::Station& station) = 0;
  /// Hears and sends a few more milliseconds. It may wait for them. Throws Failure.
  virtual void step() = 0;
  [[nodiscard]] virtual Time now() const = 0;
  [[nodiscard]] virtual Carries carries() const { return Carries::kSamples; }
  [[nodiscard]] virtual std::optional<Duration> round_trip() const { return std::nullopt; }
  /// The most that it may run ahead of real time, as a ratio. Nothing for a medium with a clock of its own.
  [[nodiscard]] virtual std::optional<double> fastest_pace() const { return std::nullopt; }
};

/// Passes on a modem's frames, except for its own echoes.
[[nodiscard]] inline link::Modem::Monitor without_echoes(link::FrameSink monitor) {
  return [monitor = std::move(monitor)](const link::HeardFrame& frame, bool is_echo) {
    if (monitor && !is_echo) monitor(frame);
  };
}

}  // namespace hartwave
