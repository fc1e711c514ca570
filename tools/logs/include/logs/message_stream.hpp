#pragma once

#include <optional>
#include <vector>

#include "formats/hart_ip.hpp"
#include "formats/packets.hpp"
#include "hartwave/dsp/time.hpp"

namespace hartwave {

/// One direction of a captured session. It puts together the messages that TCP split, joined, repeated or reordered.
class MessageStream {
 public:
  struct TimedMessage {
    Time time;  ///< Of the last packet that it needed.
    hart_ip::Message message;
  };
  /// Bytes that the capture missed.
  struct Gap {
    Time time;  ///< Of the packet after them.
    std::size_t size = 0;
  };
  struct Reassembled {
    std::vector<TimedMessage> messages;
    std::vector<Gap> gaps;
    std::size_t foreign_bytes = 0;  ///< Bytes that were not part of any message.
  };

  [[nodiscard]] Reassembled push(const Segment& segment, Time time);
  /// Gives up on the segments that the capture missed, and returns the messages that were waiting behind them.
  [[nodiscard]] Reassembled skip_gaps();

  /// The arrival time of the oldest segment that waits behind a gap.
  [[nodiscard]] std::optional<Time> waiting_since() const;
  /// Records that the other end has received everything before `position`. Returns whether the capture is missing some
  /// of that data, which also counts as a gap.
  bool acknowledge(std::uint32_t position, Time time);

 private:
  struct Piece {
    std::uint32_t position;
    Bytes bytes;
    std::size_t cut_bytes;
    Time time;
  };

  [[nodiscard]] std::int32_t lead_of(std::uint32_t position) const;
  void join_pieces(bool skips_gaps, Reassembled& yield);
  void take_messages(Reassembled& yield);
  void lose_track();

  std::optional<std::uint32_t> next_position_;
  std::vector<Piece> pieces_;  ///< Segments that arrived out of order.
  Bytes unread_;
  bool is_on_track_ = false;  ///< The unread bytes are known to start with a message.
  Time time_;                 ///< Of the latest packet among those joined.
};

}  // namespace hartwave
