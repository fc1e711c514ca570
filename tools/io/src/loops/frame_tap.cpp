#include "io/frame_tap.hpp"

#include <thread>
#include <utility>

#include "hartwave/analysis/failure.hpp"
#include "io/open_loop.hpp"

namespace hartwave {
namespace {

using namespace std::chrono_literals;

constexpr auto kStep = 20ms;
/// A server's answer to a keep-alive may take nearly this long.
constexpr Duration kLongestStep = 5s;
constexpr Duration kReopenInterval = 1s;
/// A frame is known only once it has ended, and the longest takes this long.
constexpr Duration kLongestFrame = 2600ms;

}  // namespace

FrameTap::FrameTap(LoopOptions loop, const AnalysisOptions& analysis, const stack::Catalog& catalog, EventSink sink)
    : options_(std::move(loop)), analyser_(FrameAnalyser::Requests::kOverheard, analysis, catalog, std::move(sink)) {
  analyser_.monitor().go_live();
  analyser_.monitor().expect_frames(1);
  open();
  listened_until_ = clock_.now();
}

void FrameTap::open() {
  const LoopPlace place = parse_loop(options_.place);
  opened_at_ = clock_.now();
  if (const auto* const serial = std::get_if<SerialPlace>(&place)) {
    const std::string path = port_ ? port_->path() : serial->path;
    // With no station attached, it has nothing to send.
    const std::shared_ptr<Medium> modem =
        open_serial({path}, options_, [this](const link::HeardFrame& frame) { heard_.push_back(frame); });
    opened_at_ = clock_.now();
    if (!port_) port_.emplace(path);
    listen_ = [modem] { modem->step(); };
    return;
  }
  const std::shared_ptr<Loop> server =
      open_hart_ip(std::get<HartIpPlace>(place).server, options_, {}, [this](const link::HeardFrame& frame) {
        // The replies to our own requests are no part of the loop's conversation.
        if (listen_ || frame.frame().value_or(link::Frame{}).kind == link::FrameKind::kBurst) heard_.push_back(frame);
      });
  opened_at_ = Time{clock_.now() - server->now()};
  if (!subscribe_to_bursts(*server))
    options_.callbacks.tell(
        "the server did not accept a subscription, so hartwave receives only what the server publishes by default");
  listen_ = [server] { server->idle(kStep); };
}

bool FrameTap::step() {
  const Time now = clock_.now();
  dates_.observe(now);
  analyser_.monitor().set_date(now, dates_.date_of(now).value());
  if (loss_) {
    try_to_reopen();
  } else {
    try {
      listen_();
      const Time before = std::exchange(listened_until_, clock_.now());
      const TimeSpan waited{before, listened_until_};
      if (waited.length() > kLongestStep)
        analyser_.monitor().miss(waited, 1, "it was delayed, so the timestamps of frames in this period are wrong");
    } catch (const Failure& failure) {
      listen_ = nullptr;
      loss_ = failure.what();
      options_.callbacks.tell(*loss_ + " (waiting for it)");
    }
  }
  for (link::HeardFrame& frame : std::exchange(heard_, {})) {
    frame.span = {frame.span.start + opened_at_.time_since_epoch(), frame.span.end + opened_at_.time_since_epoch()};
    analyser_.hear(frame);
  }
  if (loss_) note_loss();
  analyser_.advance(std::max(now - kLongestFrame, Time{}));
  return clock_.now() < end_ && !options_.callbacks.should_stop();
}

void FrameTap::try_to_reopen() {
  if (clock_.now() < next_try_) return std::this_thread::sleep_for(kStep);
  try {
    open();
    note_loss();
    loss_.reset();
    options_.callbacks.tell(options_.place + " is back");
  } catch (const Failure&) {
    next_try_ = clock_.now() + kReopenInterval;
  }
}

void FrameTap::note_loss() {
  const Time now = clock_.now();
  analyser_.monitor().miss({std::exchange(listened_until_, now), now}, 1, loss_.value());
}

Ending FrameTap::finish() { return analyser_.finish(loss_ ? listened_until_ : clock_.now()); }

}  // namespace hartwave
