#pragma once

#include <atomic>
#include <map>
#include <thread>

#include "io/server.hpp"
#include "servers/service.hpp"

namespace hartwave::modbus {

/// A Modbus TCP server, in a thread of its own. It never waits for any one client.
class TcpServer : private Service {
 public:
  /// Above this limit, a new client replaces one that has never made a request, or else the one idle for longest.
  static constexpr std::size_t kMaxClients = 32;

  /// Throws Failure if it cannot listen there.
  TcpServer(const Endpoint& place, std::uint8_t unit, Handler handler);
  ~TcpServer() override;

  /// With the port that the system chose, if it was asked for port 0.
  [[nodiscard]] Endpoint place() const { return server_->endpoint(); }

 private:
  struct Client {
    Bytes unfinished;  ///< The beginning of its next request.
    bool has_asked = false;
    std::uint64_t last_active = 0;  ///< A counter of all connections and requests, not a time.
  };

  void connected(const Peer& peer) override;
  void received(const Peer& peer, ByteView bytes) override;
  void finished_sending(const Peer& peer) override { drop(peer); }
  void lost(const Peer& peer) override { drop(peer); }

  void drop(const Peer& peer);

  std::unique_ptr<Server> server_;
  std::uint8_t unit_;
  Handler handler_;
  std::map<Peer, Client> clients_;
  std::uint64_t events_ = 0;
  std::atomic<bool> is_stopping_ = false;
  std::thread thread_;
};

}  // namespace hartwave::modbus
