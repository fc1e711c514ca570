#pragma once

#include "analysis/frame_analyser.hpp"
#include "hartwave/io/loop_options.hpp"
#include "io/platform.hpp"
#include "io/port_finder.hpp"
#include "io/system_clock.hpp"

namespace hartwave {

/// Listens through a hardware modem, to which it never sends, or to what a HART-IP server publishes. If that way
/// breaks, it tells the user, and tries again until it is back.
class FrameTap {
 public:
  /// The place must be `serial:` or `hart-ip:`. Throws Failure if it cannot be opened.
  FrameTap(LoopOptions loop, const AnalysisOptions& analysis, const stack::Catalog& catalog, EventSink sink);

  /// Listens for a moment.
  void step();
  [[nodiscard]] Time elapsed() const { return clock_.now(); }
  /// All events before this have been given.
  [[nodiscard]] Origin now() { return analyser_.monitor().now(); }
  /// Why the way is broken, if it is.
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
};

}  // namespace hartwave
