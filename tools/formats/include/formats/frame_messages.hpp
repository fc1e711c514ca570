#pragma once

#include <optional>

#include "formats/hart_ip.hpp"
#include "hartwave/link/heard_frame.hpp"

// How a capture holds what HART-IP has no place for: a frame's integrity, and its channel.
namespace hartwave {

/// Only an `ok` frame becomes a pass-through message. Wireshark does not test the check byte, so any other frame
/// becomes an error message, for which Wireshark shows no values.
[[nodiscard]] hart_ip::Message message_for(const link::HeardFrame& heard, std::uint16_t sequence);

/// The frame in a message of ours or of anybody else's, with no times. Nothing if it holds no frame of a wired loop.
[[nodiscard]] std::optional<link::HeardFrame> frame_in(const hart_ip::Message& message);

/// A channel's devices are one host in 198.18.0.0/16, which is set aside for tests and so is not a real server's.
[[nodiscard]] Bytes host_of_channel(int channel);
[[nodiscard]] std::optional<int> channel_of_host(ByteView host);

}  // namespace hartwave
