#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>

#include "hartwave/formats/transport.hpp"
#include "hartwave/link/frame.hpp"

// The headers that lie between a captured packet and its payload. No I/O.
namespace hartwave {

/// What comes before the IP header.
enum class LinkLayer { kRawIp, kEthernet, kLoopback, kLinuxCooked, kLinuxCooked2 };

struct SocketAddress {
  Bytes host;  ///< 4 bytes, or 16.
  std::uint16_t port = 0;

  // The default comparison of two vectors causes a false warning from g++ 12.
  bool operator<(const SocketAddress& other) const {
    if (port != other.port) return port < other.port;
    return std::lexicographical_compare(host.begin(), host.end(), other.host.begin(), other.host.end(), std::less{});
  }
};

/// A UDP datagram, or a piece of a TCP stream.
struct Segment {
  Transport transport = Transport::kUdp;
  SocketAddress source;
  SocketAddress destination;
  ByteView payload;
  std::uint32_t position = 0;                 ///< TCP's sequence number for the payload's first byte.
  bool opens_stream = false;                  ///< TCP's SYN.
  std::optional<std::uint32_t> acknowledged;  ///< TCP's position up to which the other direction has arrived.
  std::size_t cut_bytes = 0;                  ///< How much more payload there was, beyond the capture's snap length.
};

/// Points into the packet. Nothing unless that is TCP or UDP, straight inside IPv4 or IPv6 and not a fragment.
[[nodiscard]] std::optional<Segment> unwrap_packet(LinkLayer link, ByteView packet);

/// An IPv4 packet with no link layer.
[[nodiscard]] Bytes udp_packet(const SocketAddress& source, const SocketAddress& destination, ByteView payload);

}  // namespace hartwave
