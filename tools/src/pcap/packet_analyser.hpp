#pragma once

#include <chrono>
#include <map>
#include <tuple>
#include <vector>

#include "events/event.hpp"
#include "pcap/message_stream.hpp"

namespace hartwave::tools {

/// Turns captured HART-IP packets into events. Each server is a loop, and so has a channel of its own.
class PacketAnalyser {
 public:
  /// `channels` are those to decode. None means all.
  PacketAnalyser(std::vector<int> channels, stack::Catalog catalog, EventSink sink);

  /// `date` is the time since 1970.
  void push(std::chrono::microseconds date, LinkLayer link, ByteView packet);
  /// What it returns is valid while the analyser lives.
  [[nodiscard]] Ending finish();

  /// The date from which the events' times count.
  [[nodiscard]] std::chrono::microseconds start() const { return start_.value_or(std::chrono::microseconds{}); }

 private:
  struct Loop {
    stack::Interpreter interpreter;
    stack::Interpreter sub_devices;  ///< Follows the conversation inside command 77.
  };
  struct Flow {
    SocketAddress server;
    MessageStream stream;
  };

  [[nodiscard]] std::optional<SocketAddress> server_of(const Segment& segment);
  [[nodiscard]] int channel_of(const SocketAddress& server);
  void report(const SocketAddress& server, const std::vector<hart_ip::Message>& messages);

  std::vector<int> wanted_channels_;
  stack::Catalog catalog_;
  EventSink sink_;
  std::optional<std::chrono::microseconds> start_;
  Time now_;
  std::map<SocketAddress, SocketAddress> servers_by_client_;
  std::map<std::tuple<Transport, SocketAddress, SocketAddress>, Flow> flows_;
  std::map<SocketAddress, int> channels_by_server_;
  std::map<int, Loop> loops_;
};

}  // namespace hartwave::tools
