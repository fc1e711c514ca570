#pragma once

#include "analysis/frame_analyser.hpp"
#include "hartwave/io/loop_options.hpp"
#include "io/platform.hpp"
#include "io/port_finder.hpp"
#include "io/system_clock.hpp"

namespace hartwave {

/// Listens through a hardware modem (without ever sending), or to what a HART-IP server publishes. If the connection
/// fails, tells the user and keeps trying to reconnect.
class FrameTap {
 public:
  /// The place must be `serial:` or `hart-ip:`. Throws Failure if it cannot be opened.
  FrameTap(LoopOptions loop, const AnalysisOptions& analysis, const stack::Catalog& catalog, EventSink sink);

  void end_after(Duration length) { end_ = clock_.now() + length; }
  /// Listens for a moment. Returns false once the time is over, or the user has asked to stop.
  bool step();
  /// All events before this have been given.
  [[nodiscard]] Origin now() { return analyser_.monitor().now(); }
  /// Why the connection is down, if it is.
  [[nodiscard]] const std::optional<std::string>& loss() const { return loss_; }
  [[nodiscard]] Ending finish();

 private:
  void open();
  void try_to_reopen();
  void note_loss();

  LoopOptions options_;
  FrameAnalyser analyser_;
  WallClock clock_;
  DateFollower dates_;
  std::vector<link::HeardFrame> heard_;
  std::function<void()> listen_;  ///< Holds the open port or session.
  std::optional<PortFinder> port_;
  Time opened_at_;
  std::optional<std::string> loss_;
  Time listened_until_;
  Time next_try_;
  Time end_ = Time::max();
};

}  // namespace hartwave
