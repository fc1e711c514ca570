#include "pcap/packet_analyser.hpp"

#include <algorithm>

#include "net/big_endian.hpp"
#include "net/sub_device.hpp"
#include "pcap/frame_messages.hpp"

namespace hartwave::tools {
namespace {

using std::chrono::microseconds;

/// Dates in 1970 are times into a recording, as `decode --pcap` writes them.
constexpr std::chrono::years kEarliestRealDate{1};
/// Within what a Time can hold.
constexpr std::chrono::years kLongestCapture{90};

/// A request of version 1 or 2 with ID 0 and a length of 13.
bool is_initiate_request(ByteView payload) {
  return payload.size() >= 13 && (payload[0] == 1 || payload[0] == 2) && number_at(payload, 1, 3) == 0 &&
         number_at(payload, 6, 2) == 13;
}

}  // namespace

PacketAnalyser::PacketAnalyser(std::vector<int> channels, stack::Catalog catalog, EventSink sink)
    : wanted_channels_(std::move(channels)), catalog_(std::move(catalog)), sink_(std::move(sink)) {}

void PacketAnalyser::push(microseconds date, LinkLayer link, ByteView packet) {
  if (!start_) start_ = date < kEarliestRealDate ? microseconds{} : date;
  now_ = std::max(now_, Time{std::clamp<microseconds>(date - start(), {}, kLongestCapture)});

  const std::optional<Segment> segment = unwrap_packet(link, packet);
  const std::optional<SocketAddress> server = segment ? server_of(*segment) : std::nullopt;
  if (!segment || !server) return;
  Flow& flow = flows_[{segment->transport, segment->source, segment->destination}];
  flow.server = *server;
  report(flow.server, flow.stream.push(*segment));
}

Ending PacketAnalyser::finish() {
  for (auto& [ends, flow] : flows_) report(flow.server, flow.stream.skip_gaps());
  Ending ending{.audio_length = now_.time_since_epoch()};
  for (const auto& [channel, loop] : loops_) {
    for (const stack::Interpreter* const interpreter : {&loop.interpreter, &loop.sub_devices}) {
      for (stack::Device& device : interpreter->devices()) ending.devices.push_back({channel, std::move(device)});
    }
  }
  return ending;
}

// A session may begin on any port, and a UDP server may then move it to another. The client's port stays.
std::optional<SocketAddress> PacketAnalyser::server_of(const Segment& segment) {
  if (is_initiate_request(segment.payload)) servers_by_client_[segment.source] = segment.destination;
  for (const auto& [client, server] :
       {std::tie(segment.source, segment.destination), std::tie(segment.destination, segment.source)}) {
    const auto known = servers_by_client_.find(client);
    if (known != servers_by_client_.end() && known->second.host == server.host) return known->second;
  }
  if (segment.destination.port == hart_ip::kUsualPort) return segment.destination;
  if (segment.source.port == hart_ip::kUsualPort) return segment.source;
  return std::nullopt;
}

int PacketAnalyser::channel_of(const SocketAddress& server) {
  if (const auto known = channels_by_server_.find(server); known != channels_by_server_.end()) return known->second;
  int channel = channel_of_host(server.host).value_or(1);
  while (loops_.contains(channel)) ++channel;
  loops_.emplace(channel, Loop{stack::Interpreter{catalog_}, stack::Interpreter{catalog_}});
  return channels_by_server_[server] = channel;
}

void PacketAnalyser::report(const SocketAddress& server, const std::vector<hart_ip::Message>& messages) {
  for (const hart_ip::Message& message : messages) {
    const std::optional<link::HeardFrame> heard = frame_in(message);
    if (!heard) continue;
    const int channel = channel_of(server);
    if (!wanted_channels_.empty() && std::ranges::count(wanted_channels_, channel) == 0) continue;

    const auto emit = [&](link::HeardFrame frame, stack::Interpreter& interpreter) {
      frame.span = {now_, now_};
      sink_(FrameEvent{Origin{now_, channel}, frame, interpreter.interpret(frame)});
    };
    Loop& loop = loops_.at(channel);
    emit(*heard, loop.interpreter);
    const auto outer = heard->integrity == link::Integrity::kOk ? heard->frame() : std::nullopt;
    if (const auto inner = outer ? sub_device_frame_in(*outer) : std::nullopt) {
      emit({.integrity = link::Integrity::kOk, .bytes = link::to_bytes(*inner)}, loop.sub_devices);
    }
  }
}

}  // namespace hartwave::tools
