#include "formats/packets.hpp"

#include <algorithm>

#include "stack/byte_order.hpp"

namespace hartwave {
namespace {

constexpr std::size_t kIpv4HeaderBytes = 20;
constexpr std::size_t kIpv6HeaderBytes = 40;
constexpr std::size_t kTcpHeaderBytes = 20;
constexpr std::size_t kUdpHeaderBytes = 8;
constexpr std::uint8_t kTcp = 6;
constexpr std::uint8_t kUdp = 17;

/// Bytes `from` to `to`, as far as they were captured.
ByteView slice(ByteView bytes, std::size_t from, std::size_t to = SIZE_MAX) {
  to = std::min(to, bytes.size());
  return from < to ? bytes.subspan(from, to - from) : ByteView{};
}

/// Follows an EtherType through any VLAN tags. Empty unless IP is inside.
ByteView ip_behind(ByteView packet, std::size_t type_offset, std::size_t header_bytes) {
  constexpr std::size_t kVlanTagBytes = 4;
  while (header_bytes <= packet.size()) {
    const std::uint32_t type = number_at(packet, type_offset, 2);
    if (type == 0x0800 || type == 0x86DD) return slice(packet, header_bytes);
    if (type != 0x8100 && type != 0x88A8) break;
    type_offset = header_bytes + 2;
    header_bytes += kVlanTagBytes;
  }
  return {};
}

ByteView ip_in(LinkLayer link, ByteView packet) {
  switch (link) {
    case LinkLayer::kEthernet:
      return ip_behind(packet, 12, 14);
    case LinkLayer::kLinuxCooked:
      return ip_behind(packet, 14, 16);
    case LinkLayer::kLinuxCooked2:
      return ip_behind(packet, 0, 20);
    case LinkLayer::kLoopback:
      return slice(packet, 4);
    case LinkLayer::kRawIp:
      break;
  }
  return packet;
}

/// `hosts` is the source's address and then the destination's, as both versions of IP have them.
std::optional<Segment> unwrap_transport(std::uint8_t protocol, ByteView hosts, ByteView bytes, std::size_t cut_bytes) {
  const bool is_tcp = protocol == kTcp;
  if ((!is_tcp && protocol != kUdp) || bytes.size() < (is_tcp ? kTcpHeaderBytes : kUdpHeaderBytes)) return std::nullopt;
  const auto middle = hosts.begin() + std::ssize(hosts) / 2;
  Segment segment{.source = {{hosts.begin(), middle}, static_cast<std::uint16_t>(number_at(bytes, 0, 2))},
                  .destination = {{middle, hosts.end()}, static_cast<std::uint16_t>(number_at(bytes, 2, 2))},
                  .payload = slice(bytes, is_tcp ? 4 * (bytes[12] >> 4U) : kUdpHeaderBytes)};
  // TCP's options may have been cut too.
  const std::size_t header_bytes = is_tcp ? 4 * (bytes[12] >> 4U) : kUdpHeaderBytes;
  segment.cut_bytes = cut_bytes - std::min(cut_bytes, header_bytes - std::min(header_bytes, bytes.size()));
  if (is_tcp) {
    if ((bytes[13] & 0x10U) != 0) segment.acknowledged = number_at(bytes, 8, 4);
    segment.transport = Transport::kTcp;
    segment.opens_stream = (bytes[13] & 0x02U) != 0;
    segment.position = number_at(bytes, 4, 4) + (segment.opens_stream ? 1 : 0);
  }
  return segment;
}

std::uint16_t ip_checksum(ByteView header) {
  std::uint32_t sum = 0;
  for (std::size_t offset = 0; offset < header.size(); offset += 2) sum += number_at(header, offset, 2);
  while (sum > 0xFFFF) sum = (sum & 0xFFFFU) + (sum >> 16U);
  return static_cast<std::uint16_t>(~sum);
}

}  // namespace

std::optional<Segment> unwrap_packet(LinkLayer link, ByteView packet) {
  const ByteView ip = ip_in(link, packet);
  const auto cut_from = [&](std::size_t length) { return length - std::min(length, ip.size()); };
  if (ip.size() >= kIpv6HeaderBytes && ip[0] >> 4U == 6) {
    const std::size_t length = kIpv6HeaderBytes + number_at(ip, 4, 2);
    return unwrap_transport(ip[6], ip.subspan(8, 32), slice(ip, kIpv6HeaderBytes, length), cut_from(length));
  }
  if (ip.size() < kIpv4HeaderBytes || ip[0] >> 4U != 4) return std::nullopt;
  const bool is_fragment = (number_at(ip, 6, 2) & 0x3FFFU) != 0;
  if (is_fragment) return std::nullopt;
  // The length cuts off Ethernet's padding. It is 0 where the network card was left to fill it in.
  const std::size_t length = number_at(ip, 2, 2);
  return unwrap_transport(ip[9], ip.subspan(12, 8), slice(ip, 4 * (ip[0] & 0x0FU), length == 0 ? SIZE_MAX : length),
                          cut_from(length));
}

Bytes udp_packet(const SocketAddress& source, const SocketAddress& destination, ByteView payload) {
  constexpr std::uint8_t kTimeToLive = 64;
  Bytes packet;
  append_number(packet, 0x4500, 2);  // Version 4, with no options.
  append_number(packet, kIpv4HeaderBytes + kUdpHeaderBytes + payload.size(), 2);
  append_number(packet, 0, 4);  // Not a fragment.
  append_number(packet, kTimeToLive, 1);
  append_number(packet, kUdp, 1);
  append_number(packet, 0, 2);
  append_number(packet, number_at(source.host, 0, 4), 4);
  append_number(packet, number_at(destination.host, 0, 4), 4);
  const std::uint16_t checksum = ip_checksum(packet);
  packet[10] = static_cast<std::uint8_t>(checksum >> 8U);
  packet[11] = static_cast<std::uint8_t>(checksum);

  append_number(packet, source.port, 2);
  append_number(packet, destination.port, 2);
  append_number(packet, kUdpHeaderBytes + payload.size(), 2);
  append_number(packet, 0, 2);  // UDP may go without a checksum.
  packet.insert(packet.end(), payload.begin(), payload.end());
  return packet;
}

}  // namespace hartwave
