#pragma once

#include <functional>

#include "analysis/frame_analyser.hpp"
#include "io/system_clock.hpp"
#include "master/loop.hpp"

namespace hartwave {

/// Turns what hartwave's own master sends and hears into dated events, for the gateway and the bridge.
class MasterTraffic {
 public:
  /// Says whether a device should be at an address. If none should, a request to it is only a search.
  using IsExpected = std::function<bool(link::Address)>;

  MasterTraffic(const AnalysisOptions& options, const stack::Catalog& catalog, IsExpected is_expected, EventSink sink);

  [[nodiscard]] Monitor& monitor() { return analyser_.monitor(); }

  /// Sends the request on the loop. If an expected device does not reply, that is a finding.
  [[nodiscard]] link::Outcome transact(Loop& loop, const link::Request& request);
  /// For each frame that the loop's monitor is given.
  void hear(const link::HeardFrame& frame) { analyser_.hear(frame); }
  void advance(Time now);
  [[nodiscard]] Ending finish(Time now) { return analyser_.finish(now); }

 private:
  IsExpected is_expected_;
  FrameAnalyser analyser_;
  DateFollower dates_;
};

}  // namespace hartwave
