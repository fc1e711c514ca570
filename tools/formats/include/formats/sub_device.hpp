#pragma once

#include <optional>

#include "hartwave/link/frame.hpp"
#include "stack/codes.hpp"

namespace hartwave {

/// Nothing unless `outer` is command 77 and holds exactly one frame.
[[nodiscard]] inline std::optional<link::Frame> sub_device_frame_in(const link::Frame& outer) {
  // Card, channel and preamble count in a request; two status bytes, card and channel in a reply.
  const int offset = outer.kind == link::FrameKind::kRequest ? 3 : 4;
  if (outer.command != command::kSendToSubDevice || std::ssize(outer.data) <= offset) return std::nullopt;
  Bytes bytes{outer.data.begin() + offset, outer.data.end()};
  bytes.push_back(link::check_byte(bytes));
  return link::parse_frame(bytes);
}

}  // namespace hartwave
