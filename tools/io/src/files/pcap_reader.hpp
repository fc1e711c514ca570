#pragma once

#include <chrono>
#include <functional>

#include "formats/packets.hpp"
#include "io/input.hpp"

namespace hartwave {

/// Whether the input begins as a pcap or a pcapng file does.
[[nodiscard]] bool is_packet_capture(Input& input);

/// `date` is the time since 1970.
using PacketSink = std::function<void(std::chrono::microseconds date, LinkLayer link, ByteView packet)>;

/// Passes on one packet each time that it is called, and returns false at the end. Throws Failure.
using PacketReader = std::function<bool(const PacketSink&)>;

/// The input must outlive the reader. Throws Failure.
[[nodiscard]] PacketReader open_packets(Input& input);

}  // namespace hartwave
