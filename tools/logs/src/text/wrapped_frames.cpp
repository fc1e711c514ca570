#include "text/wrapped_frames.hpp"

#include <algorithm>

#include "formats/hart_ip.hpp"

namespace hartwave {
namespace {

using hart_ip::kHeaderBytes;

std::optional<std::size_t> length_at(ByteView bytes) {
  return bytes.size() >= kHeaderBytes ? hart_ip::plausible_length(bytes) : std::nullopt;
}

bool passes_frame(ByteView message) {
  return static_cast<hart_ip::Id>(message[2]) == hart_ip::Id::kPassThrough && message.size() > kHeaderBytes;
}

/// The size of the message that starts here. 0 unless the size is confirmed by the length of the frame inside the
/// message, or of the piece that the message starts.
std::size_t message_size(ByteView bytes, std::size_t piece_size) {
  const std::optional<std::size_t> size = length_at(bytes);
  if (!size) return 0;
  const ByteView message = bytes.first(std::min(*size, bytes.size()));
  const ByteView frame = after_preambles(message.subspan(kHeaderBytes));
  if (!passes_frame(message) || link::frame_size(frame) != *size - (message.size() - frame.size())) {
    return *size == piece_size && !is_only_frames(message) ? *size : 0;
  }
  const bool is_cut = piece_size > kHeaderBytes && piece_size < message.size() && length_at(bytes.subspan(piece_size));
  return is_cut ? piece_size : message.size();
}

}  // namespace

std::vector<Burst> take_hart_ip_frames(std::vector<Piece>& pieces) {
  Bytes all;
  std::vector<std::size_t> starts;
  for (const Piece& piece : pieces) {
    starts.push_back(all.size());
    all.insert(all.end(), piece.bytes.begin(), piece.bytes.end());
  }
  std::vector<Burst> bursts;
  for (std::size_t at = 0, first = 0; at < all.size();) {
    while (first + 1 < starts.size() && starts[first + 1] <= at) ++first;
    const ByteView rest = ByteView{all}.subspan(at);
    const ByteView message = rest.first(message_size(rest, at == starts[first] ? pieces[first].bytes.size() : 0));
    at += std::max<std::size_t>(message.size(), 1);
    if (message.empty()) continue;
    Burst burst{.bytes = {message.begin() + kHeaderBytes, message.end()}, .is_from_hart_ip = true};
    for (std::size_t index = first; index < starts.size() && starts[index] < at; ++index) {
      pieces[index].bytes.clear();
      burst.lines.push_back(pieces[index].line);
    }
    if (passes_frame(message)) bursts.push_back(std::move(burst));
  }
  return bursts;
}

}  // namespace hartwave
