#include "formats/pcap_encoder.hpp"

#include "formats/frame_messages.hpp"
#include "formats/packets.hpp"
#include "stack/byte_order.hpp"

// The format is a header and a list of records, so writing it takes no library.
namespace hartwave {
namespace {

using std::chrono::microseconds;

constexpr std::uint32_t kMagic = 0xA1B2C3D4;
constexpr std::uint32_t kVersion = 4U << 16U | 2U;  ///< 2.4
constexpr std::uint32_t kLongestPacketBytes = 65535;
constexpr std::uint32_t kRawIpLinkType = 101;
constexpr std::uint16_t kMasterPort = 49152;

std::string words(std::initializer_list<std::uint64_t> numbers) {
  std::string bytes;
  for (const std::uint64_t number : numbers) bytes += little_endian(number, 4);
  return bytes;
}

std::string record_of(microseconds date, const Bytes& packet) {
  const auto date_us = static_cast<std::uint64_t>(std::max(date, microseconds{}).count());
  return words({date_us / 1'000'000, date_us % 1'000'000, packet.size(), packet.size()}) +
         std::string{packet.begin(), packet.end()};
}

/// 192.0.2.0/24 is set aside for examples.
SocketAddress address_of(link::Master master) {
  return {{192, 0, 2, static_cast<std::uint8_t>(master == link::Master::kPrimary ? 1 : 2)}, kMasterPort};
}

}  // namespace

std::string PcapEncoder::header() { return words({kMagic, kVersion, 0, 0, kLongestPacketBytes, kRawIpLinkType}); }

std::string PcapEncoder::record(const FrameEvent& event) {
  const Origin origin = event.origin.value_or(Origin{});
  const std::optional<link::Frame>& frame = event.message.frame;
  const SocketAddress devices{host_of_channel(origin.channel), hart_ip::kUsualPort};
  const SocketAddress master = address_of(frame ? frame->master : link::Master::kPrimary);
  const Bytes payload = to_bytes(message_for(event.heard, sequence_for(origin.channel, frame)));
  const bool is_request = frame && frame->kind == link::FrameKind::kRequest;
  return record_of(
      origin.utc ? origin.utc->time_since_epoch() : std::chrono::round<microseconds>(origin.time.time_since_epoch()),
      is_request ? udp_packet(master, devices, payload) : udp_packet(devices, master, payload));
}

// A reply has the number of its master's last request. Bursts are counted by themselves.
std::uint16_t PcapEncoder::sequence_for(int channel, const std::optional<link::Frame>& frame) {
  if (!frame) return 0;
  if (frame->kind == link::FrameKind::kBurst) return ++sequences_[{channel, std::nullopt}];
  std::uint16_t& sequence = sequences_[{channel, frame->master}];
  return frame->kind == link::FrameKind::kRequest ? ++sequence : sequence;
}

}  // namespace hartwave
