#include "servers/tcp_server.hpp"

#include <algorithm>

#include "modbus/tcp_framing.hpp"

namespace hartwave::modbus {
namespace {

/// How soon a stop is noticed.
constexpr std::chrono::milliseconds kServingStep{100};

}  // namespace

TcpServer::TcpServer(const Endpoint& place, std::uint8_t unit, Handler handler)
    : server_(listen_on(place, Transports::kTcp)), unit_(unit), handler_(std::move(handler)), thread_([this] {
        while (!is_stopping_) server_->serve_for(kServingStep, *this);
      }) {}

TcpServer::~TcpServer() {
  is_stopping_ = true;
  thread_.join();
}

void TcpServer::connected(const Peer& peer) {
  if (clients_.size() == kMaxClients) {
    const auto claim = [](const auto& entry) { return std::pair{entry.second.has_asked, entry.second.last_active}; };
    const Peer weakest = std::ranges::min_element(clients_, {}, claim)->first;
    drop(weakest);
  }
  clients_[peer] = {.last_active = ++events_};
}

void TcpServer::received(const Peer& peer, ByteView bytes) {
  Client& client = clients_[peer];
  std::ranges::copy(bytes, std::back_inserter(client.unfinished));
  ByteView rest = client.unfinished;
  while (true) {
    const std::optional<ByteView> request = take_tcp_request(rest);
    if (!request) return drop(peer);
    if (request->empty()) break;
    server_->send(peer, tcp_reply(*request, unit_, handler_));
    client.has_asked = true;
    client.last_active = ++events_;
  }
  client.unfinished = Bytes(rest.begin(), rest.end());
}

void TcpServer::drop(const Peer& peer) {
  server_->disconnect(peer);
  clients_.erase(peer);
}

}  // namespace hartwave::modbus
