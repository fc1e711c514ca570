#pragma once

#include <deque>
#include <map>

#include "formats/hart_ip.hpp"
#include "hartwave/dsp/time.hpp"
#include "io/server.hpp"
#include "servers/own_device.hpp"
#include "servers/request_queue.hpp"
#include "servers/subscriptions.hpp"

namespace hartwave {

/// The sessions of a HART-IP version 1 server. It has no socket or clock of its own.
class HartIpService : public Service {
 public:
  static constexpr std::size_t kMaxSessions = 32;
  /// The limit on TCP connections with no session yet. Above it, the oldest is closed.
  static constexpr std::size_t kMaxNewcomers = 64;
  static constexpr Duration kNewcomerTime = std::chrono::seconds{10};
  static constexpr std::size_t kLongestMessageBytes = 1024;
  /// Per session. Further requests are answered with "busy".
  static constexpr std::size_t kMaxWaitingRequests = 256;
  static constexpr std::chrono::milliseconds kShortestInactivityTime = std::chrono::seconds{1};
  static constexpr std::chrono::milliseconds kLongestInactivityTime = std::chrono::minutes{10};
  /// If the same datagram arrives within this time after a write's response, the response was lost.
  static constexpr Duration kResendingTime = std::chrono::seconds{10};

  /// The first three must outlive the service. With `publishes_to_all`, a session gets bursts unasked.
  HartIpService(Peers& peers, RequestQueue& queue, const OwnDevice& own, bool publishes_to_all = false)
      : peers_(peers), queue_(queue), own_(own), publishes_to_all_(publishes_to_all) {}

  /// Forwards the loop's replies and bursts, and runs the timers.
  void advance(Time now, const RequestQueue::News& news);

  void connected(const Peer& peer) override;
  void received(const Peer& peer, ByteView bytes) override;
  void finished_sending(const Peer& peer) override;
  void lost(const Peer& peer) override { drop(peer); }

 private:
  struct Request {
    hart_ip::Message message;
    link::Frame frame;
  };
  struct Answered {
    hart_ip::Message request;
    std::optional<link::Frame> reply;
    Time time;
  };
  struct Client {
    RequestQueue::Client id = 0;
    Time last_active;
    std::optional<Duration> inactivity_time;  ///< Set while it has a session.
    Bytes unread;
    std::deque<Request> waiting;            ///< The first has been passed to the loop.
    bool is_leaving = false;                ///< Disconnect once no request is waiting.
    std::optional<hart_ip::Message> close;  ///< The close request, answered at that point.
    std::uint16_t publish_sequence = 0;
    Subscriptions subscriptions;
    std::optional<Answered> last_write;
  };

  void handle(const Peer& peer, Client& client, const hart_ip::Message& message);
  void initiate(const Peer& peer, Client& client, const hart_ip::Message& message);
  void pass_through(const Peer& peer, Client& client, const hart_ip::Message& message);
  void deliver(const RequestQueue::Result& result);
  void serve_waiting(const Peer& peer, Client& client);
  void pass_back(const Peer& peer, const hart_ip::Message& request, const std::optional<link::Frame>& reply);
  void respond(const Peer& peer, const hart_ip::Message& request, std::uint8_t status = 0, Bytes body = {},
               hart_ip::Type type = hart_ip::Type::kResponse);
  void drop_if_done(const Peer& peer);
  void drop(const Peer& peer);
  [[nodiscard]] std::size_t session_count() const;

  Peers& peers_;
  RequestQueue& queue_;
  const OwnDevice& own_;
  bool publishes_to_all_;
  Time now_;
  std::map<Peer, Client> clients_;
};

}  // namespace hartwave
