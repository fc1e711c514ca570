#pragma once

#include <optional>

#include "hartwave/link/station.hpp"

namespace hartwave::link {

/// Between a frame's last stop bit and the next talker's carrier, so that the old carrier can die away.
constexpr Duration kTurnAroundTime = kCharacterTime;

/// What a station knows of the line: whether it is in use, and what was on it last. HART has no token frame; the
/// last frame says whose turn it is.
class LineWatch {
 public:
  struct LastFrame {
    FrameKind kind = FrameKind::kRequest;
    Master master = Master::kPrimary;
    bool burst_mode = false;
    Time end;  ///< In the future, if the frame is only predicted or is this station's own.
  };

  /// Nothing is known of the line before this time.
  void begin(Time now);
  void carrier_on(Time time) { carrier_since_ = time; }
  void carrier_off(Time time);
  void foretold(const Frame& header, TimeSpan span);
  /// `frame` is empty unless the frame is `ok`. Returns false for a late report of a frame that is no longer the last.
  bool heard(const std::optional<Frame>& frame, TimeSpan span);
  void sent(const Frame& frame, const Transmission& transmission, Time now);

  /// Whether there is a carrier that the last frame does not account for.
  [[nodiscard]] bool is_busy(Time now) const;
  /// Null if the last thing on the line was noise or a damaged frame.
  [[nodiscard]] const LastFrame* last_frame() const;
  [[nodiscard]] Time quiet_since() const;

 private:
  std::optional<LastFrame> last_;
  bool is_foretold_ = false;
  std::optional<Time> carrier_since_;
  Time last_activity_;
  Time stale_before_ = Time::min();  ///< A frame that ends before this came before `last_`.
};

}  // namespace hartwave::link
