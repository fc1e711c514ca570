#include "diagnosis/reply_check.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/readings.hpp"
#include "analysis/words.hpp"
#include "hartwave/link/station.hpp"

namespace hartwave {
namespace {

/// Long enough that a late reply is not called missing as well.
constexpr Duration kMaxReplyWait = std::chrono::milliseconds{1500};
/// Four tries at one address, and the first at the next.
constexpr Duration kMaxScanPause = std::chrono::seconds{4};
constexpr std::size_t kMinScannedAddresses = 3;

}  // namespace

std::optional<Duration> reply_time_of(const FrameEvent& event) {
  const link::HeardFrame& heard = event.heard;
  if (!event.message.request || !heard.signal) return std::nullopt;
  // With no pause between them, the request's carrier and the reply's are one.
  const Time request_end = event.message.request->end;
  const Time start = heard.signal->span.start > request_end || heard.characters.empty()
                         ? heard.signal->span.start
                         : heard.characters.at(0).span.start;
  return std::max(start - request_end, Duration::zero());
}

void ReplyCheck::hear(const FrameEvent& event, bool is_echo) {
  const stack::Message& message = event.message;
  const bool is_reply = message.frame && message.frame->kind == link::FrameKind::kReply;
  if (!message.frame || (is_reply && event.heard.integrity == link::Integrity::kDamaged)) {
    waiting_.reset();
  } else if (is_reply) {
    has_answers_ = true;
    if (waiting_ && waiting_->frame.master == message.frame->master) waiting_.reset();
  } else if (message.frame->kind == link::FrameKind::kRequest) {
    if (!blame_haste(event)) give_up();
    // A device rightly ignores a request that it could not read.
    if (event.heard.integrity == link::Integrity::kOk && !is_echo) {
      waiting_ = {event.heard.span, *message.frame, message.command, subject_of(message)};
    }
  }

  const Duration reply_time = reply_time_of(event).value_or(Duration::zero());
  if (is_echo || reply_time <= link::kSlaveTimeOut + 2 * kBitTime) return;
  pending_.push_back(
      {Fault::kLateReply,
       fmt::format("{} begins its reply at {:.3f} s, {:.0f} ms after the request, but HART allows only "
                   "{:.0f} ms (STO). A master will time out or transmit during the reply: have the device checked.",
                   message.device.label(), to_seconds(event.heard.span.start), in_ms(reply_time),
                   in_ms(link::kSlaveTimeOut)),
       subject_of(message), event.heard.span.start});
}

void ReplyCheck::complain(Time now, bool is_end, Complaints& complaints) {
  if (waiting_ && now - waiting_->span.end > (is_end ? link::kPrimaryQuietTime : kMaxReplyWait)) give_up();
  if (scan_ && (is_end || now - scan_->last_new > kMaxScanPause)) {
    if (scan_->addresses.size() < kMinScannedAddresses || !has_answers_) complain_of(scan_->first);
    scan_.reset();
  }
  complaints.insert(complaints.end(), pending_.begin(), pending_.end());
  pending_.clear();
}

bool ReplyCheck::blame_haste(const FrameEvent& next_request) {
  const link::HeardFrame& heard = next_request.heard;
  if (!waiting_ || !heard.signal || !heard.is_usable() || !heard.overlapping.empty()) return false;
  const Duration pause = heard.span.start - heard.preambles * kCharacterTime - waiting_->span.end;
  // A scan may be hasty too, but its silent addresses are no finding.
  const bool is_scan = waiting_->command == 0 && waiting_->frame.address != next_request.message.frame.value().address;
  if (is_scan || pause < Duration::zero() || pause >= link::kSlaveTimeOut) return false;
  pending_.push_back(
      {Fault::kNoReply,
       fmt::format(
           "No reply comes from {} to command {} at {:.3f} s, but the {} master sends {:.0f} ms after the request, and "
           "a device may take {:.0f} ms (STO). Lengthen that master's time-out.",
           waiting_->device.label, waiting_->command, to_seconds(waiting_->span.start),
           name_of(next_request.message.frame.value().master), in_ms(pause), in_ms(link::kSlaveTimeOut)),
       waiting_->device, waiting_->span.start});
  waiting_.reset();
  return true;
}

void ReplyCheck::give_up() {
  if (!waiting_) return;
  if (waiting_->command == 0 && !waiting_->frame.address.is_long) {
    if (!scan_) scan_ = {.first = *waiting_};
    if (scan_->addresses.insert(waiting_->frame.address).second) scan_->last_new = waiting_->span.end;
  } else {
    complain_of(*waiting_);
  }
  waiting_.reset();
}

void ReplyCheck::complain_of(const Request& request) {
  pending_.push_back(
      {Fault::kNoReply,
       fmt::format("No reply comes from {} to the {} master's command {} at {:.3f} s. {}", request.device.label,
                   name_of(request.frame.master), request.command, to_seconds(request.span.start),
                   has_answers_ ? "Check the address, and that device's power and wiring."
                                : "Nothing has answered yet: check the address, the device's power, and that the loop "
                                  "has a load of 230 Ω or more."),
       request.device, request.span.start});
}

}  // namespace hartwave
