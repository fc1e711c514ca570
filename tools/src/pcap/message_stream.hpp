#pragma once

#include <optional>
#include <vector>

#include "net/hart_ip.hpp"
#include "pcap/packets.hpp"

namespace hartwave::tools {

/// One direction of a captured session. It puts together the messages that TCP split, joined, repeated or reordered.
class MessageStream {
 public:
  /// The messages that this segment completes.
  [[nodiscard]] std::vector<hart_ip::Message> push(const Segment& segment);
  /// Gives up on the segments that the capture missed, and returns the messages that were waiting behind them.
  [[nodiscard]] std::vector<hart_ip::Message> skip_gaps();

 private:
  struct Piece {
    std::uint32_t position;
    Bytes bytes;
  };

  [[nodiscard]] std::int32_t lead_of(const Piece& piece) const;
  void join_pieces(bool skips_gaps, std::vector<hart_ip::Message>& messages);
  void take_messages(std::vector<hart_ip::Message>& messages);

  std::optional<std::uint32_t> next_position_;
  std::vector<Piece> pieces_;  ///< Those that came early.
  Bytes unread_;
};

}  // namespace hartwave::tools
