#pragma once

#include <chrono>
#include <functional>

#include "pcap/packets.hpp"
#include "system/input.hpp"

namespace hartwave::tools {

/// Whether the input begins as a pcap or a pcapng file does.
[[nodiscard]] bool is_packet_capture(Input& input);

/// `date` is the time since 1970.
using PacketSink = std::function<void(std::chrono::microseconds date, LinkLayer link, ByteView packet)>;

/// Reads to the end. Throws Failure, after passing on all the packets before the fault.
void read_packets(Input& input, const PacketSink& sink);

}  // namespace hartwave::tools
