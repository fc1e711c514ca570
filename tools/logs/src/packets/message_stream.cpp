#include "logs/message_stream.hpp"

#include <algorithm>

#include "hartwave/analysis/failure.hpp"

namespace hartwave {
namespace {

/// If more segments than this are waiting, the missing segment before them counts as lost, not late.
constexpr std::size_t kMaxEarlyPieces = 16;
/// A segment from further back is not a repeat, but from a session on the same ports whose start was not captured.
constexpr std::int32_t kLongestRepeat = 1 << 16;

}  // namespace

MessageStream::Reassembled MessageStream::push(const Segment& segment, Time time) {
  Reassembled yield;
  if (segment.transport == Transport::kUdp) {
    unread_.assign(segment.payload.begin(), segment.payload.end());
    is_on_track_ = true;
    time_ = time;
    take_messages(yield);
    if (segment.cut_bytes == 0) yield.foreign_bytes += unread_.size();
    return yield;
  }
  const bool is_new_session = next_position_ && !segment.payload.empty() && lead_of(segment.position) < -kLongestRepeat;
  if (segment.opens_stream || is_new_session) {
    yield = skip_gaps();
    unread_.clear();
    is_on_track_ = segment.opens_stream;
    next_position_ = segment.position;
  }
  if (segment.payload.empty() && segment.cut_bytes == 0) return yield;
  if (!next_position_) next_position_ = segment.position;
  pieces_.push_back({segment.position, {segment.payload.begin(), segment.payload.end()}, segment.cut_bytes, time});
  join_pieces(pieces_.size() > kMaxEarlyPieces, yield);
  return yield;
}

MessageStream::Reassembled MessageStream::skip_gaps() {
  Reassembled yield;
  join_pieces(true, yield);
  return yield;
}

bool MessageStream::acknowledge(std::uint32_t position, Time time) {
  // TCP's FIN takes one position, and holds no byte.
  if (!next_position_ || lead_of(position) <= 1) return false;
  const auto is_as_far = [&](const Piece& piece) { return lead_of(piece.position) >= lead_of(position); };
  if (std::ranges::none_of(pieces_, is_as_far) && pieces_.size() < kMaxEarlyPieces)
    pieces_.push_back({position, {}, 0, time});
  return true;
}

std::optional<Time> MessageStream::waiting_since() const {
  return pieces_.empty() ? std::nullopt : std::optional{pieces_.front().time};
}

// Positions wrap around, so only their differences mean anything.
std::int32_t MessageStream::lead_of(std::uint32_t position) const {
  return static_cast<std::int32_t>(position - next_position_.value_or(0));
}

void MessageStream::join_pieces(bool skips_gaps, Reassembled& yield) {
  while (!pieces_.empty()) {
    const auto first =
        std::ranges::min_element(pieces_, {}, [this](const Piece& piece) { return lead_of(piece.position); });
    const std::int64_t lead = lead_of(first->position);
    if (lead > 0 && !skips_gaps) return;
    if (lead > 0) {
      yield.gaps.push_back({std::max(time_, first->time), static_cast<std::size_t>(lead)});
      lose_track();
      next_position_ = first->position;
    }
    const std::size_t size = first->bytes.size() + first->cut_bytes;
    if (const auto repeated = static_cast<std::size_t>(std::max<std::int64_t>(-lead, 0)); repeated < size) {
      const ByteView fresh = ByteView{first->bytes}.subspan(std::min(repeated, first->bytes.size()));
      unread_.insert(unread_.end(), fresh.begin(), fresh.end());
      next_position_ = first->position + static_cast<std::uint32_t>(size);
      time_ = std::max(time_, first->time);
      take_messages(yield);
      if (first->cut_bytes > 0) lose_track();
    }
    pieces_.erase(first);
  }
}

// A capture may begin anywhere, even at the stray byte of a TCP keep-alive. Until a message has been found, each byte
// is tried as the start of one.
void MessageStream::take_messages(Reassembled& yield) {
  while (unread_.size() >= hart_ip::kHeaderBytes) {
    if (!is_on_track_) {
      ByteView rest = unread_;
      while (rest.size() >= hart_ip::kHeaderBytes && !hart_ip::plausible_length(rest)) rest = rest.subspan(1);
      yield.foreign_bytes += unread_.size() - rest.size();
      unread_.erase(unread_.begin(), unread_.end() - std::ssize(rest));
    }
    try {
      std::optional<hart_ip::Message> message = hart_ip::take_message(unread_);
      if (!message) return;
      yield.messages.push_back({time_, std::move(*message)});
      is_on_track_ = true;
    } catch (const Failure&) {
      is_on_track_ = false;
    }
  }
}

void MessageStream::lose_track() {
  unread_.clear();
  is_on_track_ = false;
}

}  // namespace hartwave
