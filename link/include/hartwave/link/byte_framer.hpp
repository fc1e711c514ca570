#pragma once

#include <cstdint>

#include "hartwave/link/station.hpp"

namespace hartwave::link {

/// Turns a hardware modem's bytes into frames. With no carrier detect, a carrier is taken to last from the first byte
/// to the end of a frame, or until the gap timer runs out.
class ByteFramer {
 public:
  /// From one byte's arrival to the next. A port that delivers bytes in batches, as on USB, needs more.
  static constexpr Duration kUsualGapTime = std::chrono::milliseconds{20};

  /// The sink must outlive the framer.
  explicit ByteFramer(LineSink& sink, Duration gap_time = kUsualGapTime) : sink_(&sink), gap_time_(gap_time) {}

  /// A byte that arrived at `time`, with the UART's error, if any: Problem::kParity or Problem::kFraming.
  void push(std::uint8_t byte, Time time, std::optional<Problem> fault = {});
  /// Runs the gap timer. Call it before each poll of the station.
  void advance(Time now);
  /// When the gap timer runs out. Time::max() while the line is quiet.
  [[nodiscard]] Time deadline() const { return carrier_ ? last_byte_ + gap_time_ : Time::max(); }

 private:
  void take(std::uint8_t byte, std::optional<Problem> fault);
  void end_carrier();

  LineSink* sink_;
  Duration gap_time_;
  HeardFrame frame_;  ///< The frame received so far.
  bool carrier_ = false;
  Time last_byte_;
  Time dribble_until_ = Time::min();
};

}  // namespace hartwave::link
