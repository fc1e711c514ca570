#include "logs/server_tally.hpp"

#include <fmt/format.h>

#include "analysis/complaint.hpp"
#include "analysis/words.hpp"

namespace hartwave {

void ServerTally::count(const hart_ip::Message& message, bool has_frame) {
  ++messages;
  if (has_frame) {
    ++frames;
  } else if (message.id != hart_ip::Id::kInitiate) {
    unread_messages += message.body.empty() ? 0 : 1;
  } else if (message.type == hart_ip::Type::kRequest) {
    ++session_requests;
    session_version = message.version;
  } else {
    ++session_responses;
    refusal = hart_ip::initiate_error(message.status);
  }
}

std::vector<Finding> ServerTally::findings(Origin origin) const {
  std::vector<Finding> found;
  const auto add = [&](Fault fault, std::string text) {
    found.push_back({origin, std::string{code_of(fault)}, std::move(text)});
  };
  if (cut_packets > 0) {
    add(Fault::kDropout,
        fmt::format("{} cut by the capture's snap length of {} bytes, and what was cut off is not shown. Capture again "
                    "with a larger one, as with `tcpdump -s 0`.",
                    counted(cut_packets, "packet was", "packets were"), snap_length));
  }
  if (session_requests > 0 && session_responses == 0 && frames == 0) {
    add(Fault::kNoReply,
        fmt::format(
            "{} for HART-IP version {} went unanswered. Check that the server is there, speaks that version and "
            "accepts this host type.",
            counted(session_requests, "session request", "session requests"), session_version));
  }
  // A few stray bytes are TCP's keep-alives, or the end of a message that began before the capture.
  constexpr std::size_t kMaxStrayBytes = 32;
  std::vector<std::string> unread;
  if (foreign_bytes > (frames > 0 ? kMaxStrayBytes : 0)) {
    unread.push_back(fmt::format("{} that are not unencrypted HART-IP{}",
                                 counted(static_cast<std::int64_t>(foreign_bytes), "byte", "bytes"),
                                 session_version > 1 ? ", since version 2 encrypts its sessions" : ""));
  }
  if (unread_messages > 0)
    unread.push_back(counted(unread_messages, "message", "messages") + " with no frame inside, such as direct PDUs");
  if (!unread.empty()) {
    add(Fault::kNoFrames, fmt::format("This was not read: {}.", join(unread, "; ")));
  } else if (found.empty() && frames == 0 && messages > 0) {
    add(Fault::kNoFrames, refusal ? fmt::format("The server did not open a session: {}.", *refusal)
                                  : fmt::format("The capture has {} of HART-IP, but no HART frame was carried.",
                                                counted(messages, "message", "messages")));
  }
  return found;
}

}  // namespace hartwave
