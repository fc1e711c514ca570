#pragma once

#include <cstdint>
#include <vector>

#include "formats/hart_ip.hpp"
#include "hartwave/analysis/event.hpp"

namespace hartwave {

/// What a capture holds of one HART-IP server besides frames. It explains why there are none, or fewer than were sent.
struct ServerTally {
  void count(const hart_ip::Message& message, bool has_frame);
  [[nodiscard]] std::vector<Finding> findings(Origin origin) const;

  std::int64_t frames = 0;
  std::int64_t messages = 0;
  std::int64_t unread_messages = 0;  ///< Those with a body that is not a frame, and not a session's terms.
  std::int64_t session_requests = 0;
  std::int64_t session_responses = 0;
  int session_version = 1;
  std::optional<std::string> refusal;  ///< Why the latest session was not opened.
  std::int64_t cut_packets = 0;
  std::size_t snap_length = 0;
  std::size_t foreign_bytes = 0;
};

}  // namespace hartwave
