#pragma once

#include <memory>

#include "hartwave/io/loop_options.hpp"
#include "hartwave/link/listener.hpp"
#include "hartwave/link/modem.hpp"
#include "io/place.hpp"

namespace hartwave {

/// Puts stations on a line: a master, or simulated devices.
class Medium {
 public:
  virtual ~Medium() = default;

  /// The station must last for as long as step() is called.
  virtual void attach(link::Station& station) = 0;
  /// Hears and sends some milliseconds more, waiting for them if need be. Throws Failure.
  virtual void step() = 0;

  [[nodiscard]] virtual Time now() const = 0;
  [[nodiscard]] virtual std::optional<Duration> round_trip() const { return std::nullopt; }
  /// How many of its seconds may pass in one of the wall's before it is held back. Nothing for a medium with a clock of
  /// its own, whose samples would only pile up.
  [[nodiscard]] virtual std::optional<double> fastest_pace() const { return std::nullopt; }
};

/// Devices wait for as long as it takes a master to come, but a master gives up on a stream that stands still.
enum class Side { kMaster, kDevices };

// `monitor` is as for open_loop. Each throws Failure.
[[nodiscard]] std::unique_ptr<Medium> open_audio(const AudioPlace& place, const LoopOptions& options,
                                                 const link::FrameSink& monitor);
[[nodiscard]] std::unique_ptr<Medium> open_raw(const RawPlace& place, const LoopOptions& options, Side side,
                                               const link::FrameSink& monitor);
[[nodiscard]] std::unique_ptr<Medium> open_serial(const SerialPlace& place, const LoopOptions& options,
                                                  const link::FrameSink& monitor);
/// Whichever of those three the options name. Null for a place that has no line to share.
[[nodiscard]] std::unique_ptr<Medium> open_line(const LoopOptions& options, Side side, const link::FrameSink& monitor);

/// Passes on a modem's frames but for its own echoes.
[[nodiscard]] inline link::Modem::Monitor without_echoes(link::FrameSink monitor) {
  return [monitor = std::move(monitor)](const link::HeardFrame& frame, bool is_echo) {
    if (monitor && !is_echo) monitor(frame);
  };
}

}  // namespace hartwave
