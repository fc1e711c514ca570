#include "line_watch.hpp"

#include <algorithm>

namespace hartwave::link {
namespace {

/// A carrier may outlast its frame by this much and still be that frame's.
constexpr Duration kOverhang = 2 * kCharacterTime;

}  // namespace

void LineWatch::begin(Time now) { last_activity_ = std::max(last_activity_, now); }

void LineWatch::carrier_off(Time time) {
  carrier_since_.reset();
  last_activity_ = std::max(last_activity_, time);
  const bool is_cut_short = last_ && is_foretold_ && time < last_->end - kCharacterTime;
  if (is_cut_short) last_.reset();
}

void LineWatch::foretold(const Frame& header, TimeSpan span) {
  if (span.end < stale_before_) return;
  last_ = {header.kind, header.master, header.burst_mode, span.end};
  is_foretold_ = true;
  stale_before_ = span.start;
}

bool LineWatch::heard(const std::optional<Frame>& frame, TimeSpan span) {
  if (span.end < stale_before_) return false;
  last_.reset();
  if (frame) last_ = {frame->kind, frame->master, frame->burst_mode, span.end};
  is_foretold_ = false;
  last_activity_ = std::max(last_activity_, span.end);
  return true;
}

void LineWatch::sent(const Frame& frame, const Transmission& transmission, Time now) {
  // A turn based on a predicted frame end is taken before that frame has been reported.
  stale_before_ = last_ && is_foretold_ ? std::max(now, last_->end + kOverhang) : now;
  last_ = {frame.kind, frame.master, frame.burst_mode, transmission.end()};
  is_foretold_ = false;
}

bool LineWatch::is_busy(Time now) const {
  if (!carrier_since_) return false;
  return !last_ || *carrier_since_ >= last_->end || now > last_->end + kOverhang;
}

const LineWatch::LastFrame* LineWatch::last_frame() const {
  return last_ && last_activity_ <= last_->end + kOverhang ? &*last_ : nullptr;
}

Time LineWatch::quiet_since() const {
  const LastFrame* last = last_frame();
  return last != nullptr ? last->end : last_activity_;
}

}  // namespace hartwave::link
