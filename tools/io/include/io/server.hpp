#pragma once

#include <chrono>
#include <memory>

#include "formats/endpoint.hpp"
#include "hartwave/link/frame.hpp"

namespace hartwave {

/// A client, identified by its source address.
struct Peer {
  Transport transport = Transport::kTcp;
  std::string host;
  std::uint16_t port = 0;

  auto operator<=>(const Peer&) const = default;  // NOLINT(modernize-use-nullptr): no pointer is in it
};

/// Sends to the clients. No call blocks, and a call for a disconnected client does nothing.
class Peers {
 public:
  virtual ~Peers() = default;

  /// A TCP client that has left too much unread is disconnected instead.
  virtual void send(const Peer& peer, ByteView bytes) = 0;
  virtual void disconnect(const Peer& peer) = 0;
};

/// Receives client events, always from within Server::serve_for().
class Service {
 public:
  virtual ~Service() = default;

  virtual void connected(const Peer& peer) = 0;
  /// One datagram, or the next piece of a stream.
  virtual void received(const Peer& peer, ByteView bytes) = 0;
  /// A TCP client will send no more, though it may still be reading. Its connection stays until disconnect().
  virtual void finished_sending(const Peer& peer) = 0;
  /// A TCP connection has broken.
  virtual void lost(const Peer& peer) = 0;
};

enum class Transports { kTcp, kTcpAndUdp };

/// Listens on one port.
class Server : public Peers {
 public:
  virtual void serve_for(std::chrono::milliseconds length, Service& service) = 0;

  /// With the port that the system chose, if 0 was asked for.
  [[nodiscard]] virtual Endpoint endpoint() const = 0;
  [[nodiscard]] virtual bool is_loopback() const = 0;
};

/// Throws Failure.
[[nodiscard]] std::unique_ptr<Server> listen_on(const Endpoint& endpoint,
                                                Transports transports = Transports::kTcpAndUdp);

}  // namespace hartwave
