#include "crosstalk.hpp"

#include "hartwave/link/station.hpp"

namespace hartwave::link {
namespace {

/// HART's weakest allowed signal is 14 dB below its strongest.
constexpr double kFaintDb = 15;
/// The talkers on a neighbouring loop differ in level by at most this much.
constexpr double kSpreadDb = 4;
constexpr int kEnoughOverlaps = 3;  ///< Frames that must start over a faint carrier to confirm crosstalk.
constexpr Duration kMemory = std::chrono::minutes{5};
constexpr std::size_t kMaxAddresses = 64;

}  // namespace

void CrosstalkWatch::judge(HeardFrame& heard, const dsp::Receiver& receiver) {
  if (!heard.signal) return;
  const Level level{heard.signal->level_dbfs, heard.span.end};
  const std::optional<Frame> frame = heard.frame();
  const bool is_found = overlaps_ >= kEnoughOverlaps;
  // Once a neighbouring loop is found, it is remembered, even if this loop falls silent.
  if (!is_found && own_ && level.time - own_->time > kMemory) *this = {};
  const bool is_faint = own_ && level.dbfs < own_->dbfs - kFaintDb + (is_found ? kSpreadDb : 0);
  if (!is_faint) {
    if (frame && (!own_ || level.dbfs > own_->dbfs - kSpreadDb)) own_ = level;
    hear_own(heard, frame, receiver);
    return;
  }

  if (!heard.has(Problem::kTruncated)) faint_end_ = heard.span.end;
  if (frame && belongs_here(*frame, heard.span.start)) return;
  if (frame && !is_found) faint_ = level;
  if (is_found) heard.problems.push_back(Problem::kCrosstalk);
}

void CrosstalkWatch::hear_own(const HeardFrame& heard, const std::optional<Frame>& frame,
                              const dsp::Receiver& receiver) {
  if (!frame) return;
  if (frame->kind == FrameKind::kRequest) {
    request_ = frame;
    request_end_ = heard.span.end;
  }
  // Every loop has a polling address 0, but a long address belongs to only one device.
  if (frame->address.is_long && frame->address != Address::broadcast() &&
      std::ranges::count(own_addresses_, frame->address) == 0) {
    own_addresses_.push_back(frame->address);
    if (own_addresses_.size() > kMaxAddresses) own_addresses_.pop_front();
  }
  if (overlaps_ >= kEnoughOverlaps || !began_over_faint_carrier(heard, receiver)) return;
  overlaps_ = heard.span.end - last_overlap_ < kMemory ? overlaps_ + 1 : 1;
  last_overlap_ = heard.span.end;
}

bool CrosstalkWatch::belongs_here(const Frame& frame, Time start) const {
  const bool answers = request_ && frame.kind == FrameKind::kReply && frame.address == request_->address &&
                       frame.command == request_->command && start - request_end_ < kSecondaryQuietTime + kSlaveTimeOut;
  return answers || std::ranges::count(own_addresses_, frame.address) > 0;
}

// The band held a carrier of the faint frames' strength just before this burst, and it was not a frame's tail.
bool CrosstalkWatch::began_over_faint_carrier(const HeardFrame& heard, const dsp::Receiver& receiver) const {
  if (!faint_ || !heard.signal) return false;
  const Time start = heard.signal->span.start - 3 * kBitTime;
  if (std::chrono::abs(start - faint_end_) < 3 * kCharacterTime) return false;
  return std::abs(receiver.level_dbfs_in({start - kCharacterTime, start}) - faint_->dbfs) < kSpreadDb &&
         heard.signal->level_dbfs - heard.signal->ebn0_db < faint_->dbfs - 2 * kSpreadDb - 1;
}

}  // namespace hartwave::link
