#pragma once

#include <memory>

#include "analysis/monitor.hpp"

namespace hartwave {

class ReplyCheck;

/// Turns one loop's frames into events where there is no audio: those of a hardware modem, a server or a log.
class FrameAnalyser {
 public:
  enum class Requests {
    kOverheard,  ///< Each is to be followed by its reply.
    kUnchecked,  ///< The caller knows what came of them, or nobody does.
  };

  FrameAnalyser(Requests requests, const AnalysisOptions& options, const stack::Catalog& catalog, EventSink sink);
  ~FrameAnalyser();

  [[nodiscard]] Monitor& monitor() { return monitor_; }

  /// Returns the device that it is to or from.
  Subject hear(const link::HeardFrame& heard);
  /// All frames that start before this have been heard.
  void advance(Time now);
  [[nodiscard]] Ending finish(Time end);

 private:
  void resume();
  void check_replies(Time now, bool is_end);

  stack::Catalog catalog_;
  bool has_begun_ = false;
  stack::Interpreter interpreter_;
  std::unique_ptr<ReplyCheck> replies_;
  Monitor monitor_;
};

}  // namespace hartwave
