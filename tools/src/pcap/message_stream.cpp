#include "pcap/message_stream.hpp"

#include <algorithm>

#include "system/failure.hpp"

namespace hartwave::tools {
namespace {

/// With more than this waiting, the segment before them is taken to be lost and not late.
constexpr std::size_t kMostEarlyPieces = 16;

}  // namespace

std::vector<hart_ip::Message> MessageStream::push(const Segment& segment) {
  std::vector<hart_ip::Message> messages;
  if (segment.transport == Transport::kUdp) {
    unread_.assign(segment.payload.begin(), segment.payload.end());
    take_messages(messages);
    return messages;
  }
  if (segment.opens_stream) {
    messages = skip_gaps();
    unread_.clear();
    next_position_ = segment.position;
  }
  if (segment.payload.empty()) return messages;
  if (!next_position_) next_position_ = segment.position;
  pieces_.push_back({segment.position, {segment.payload.begin(), segment.payload.end()}});
  join_pieces(pieces_.size() > kMostEarlyPieces, messages);
  return messages;
}

std::vector<hart_ip::Message> MessageStream::skip_gaps() {
  std::vector<hart_ip::Message> messages;
  join_pieces(true, messages);
  return messages;
}

// Positions wrap around, so only their differences mean anything.
std::int32_t MessageStream::lead_of(const Piece& piece) const {
  return static_cast<std::int32_t>(piece.position - next_position_.value_or(0));
}

void MessageStream::join_pieces(bool skips_gaps, std::vector<hart_ip::Message>& messages) {
  while (!pieces_.empty()) {
    const auto first = std::ranges::min_element(pieces_, {}, [this](const Piece& piece) { return lead_of(piece); });
    const std::int64_t lead = lead_of(*first);
    if (lead > 0 && !skips_gaps) return;
    if (lead > 0) unread_.clear();
    if (const std::int64_t repeated = std::max<std::int64_t>(-lead, 0); repeated < std::ssize(first->bytes)) {
      unread_.insert(unread_.end(), first->bytes.begin() + repeated, first->bytes.end());
      next_position_ = first->position + static_cast<std::uint32_t>(first->bytes.size());
    }
    pieces_.erase(first);
    take_messages(messages);
  }
}

void MessageStream::take_messages(std::vector<hart_ip::Message>& messages) {
  try {
    while (auto message = hart_ip::take_message(unread_)) messages.push_back(std::move(*message));
  } catch (const Failure&) {
    // Most segments begin with a message, so the next is the best place to try again.
    unread_.clear();
  }
}

}  // namespace hartwave::tools
