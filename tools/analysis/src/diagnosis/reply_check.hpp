#pragma once

#include <optional>
#include <set>

#include "analysis/complaint.hpp"
#include "hartwave/analysis/event.hpp"

namespace hartwave {

/// From the end of its request to the start of a reply's carrier. Nothing for other frames.
[[nodiscard]] std::optional<Duration> reply_time_of(const FrameEvent& event);

/// Follows requests and replies: `no-reply` and `late-reply`.
class ReplyCheck {
 public:
  /// A frame that is reported from another channel counts as an answer, but causes no finding here.
  void hear(const FrameEvent& event, bool is_echo);
  /// Something spoke that could not be read, and it may have been the reply.
  void hear_unread() { waiting_.reset(); }
  /// All frames that start before `now` have been heard.
  void complain(Time now, bool is_end, Complaints& complaints);

 private:
  struct Request {
    TimeSpan span;
    link::Frame frame;
    std::uint16_t command;
    Subject device;
  };
  /// Unanswered calls to polling addresses. If they go to many, a master is only looking for devices.
  struct AddressScan {
    Request first;
    std::set<link::Address> addresses;
    Time last_new;
  };

  /// Returns whether this request came before the last one's reply was due.
  bool blame_haste(const FrameEvent& next_request);
  void give_up();
  void complain_of(const Request& request);

  std::optional<Request> waiting_;
  std::optional<AddressScan> scan_;
  bool has_answers_ = false;
  Complaints pending_;
};

}  // namespace hartwave
