#include "io/server.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/ip/udp.hpp>
#include <asio/post.hpp>
#include <map>

#include "hartwave/analysis/failure.hpp"
#include "io/own_port.hpp"

namespace hartwave {
namespace {

using asio::ip::tcp;
using asio::ip::udp;

/// The system's buffer is the only one, so this is about how much a client may leave unread.
constexpr int kSendBufferBytes = 128 << 10;
/// A port that the system finds free for TCP may be taken for UDP.
constexpr int kFreePortTries = 20;

using Buffer = std::array<std::uint8_t, 4096>;

template <typename Socket>
void bind_alone(Socket& socket, const typename Socket::endpoint_type& place) {
  socket.open(place.protocol());
  claim_own_port(socket.native_handle(), place.protocol().type() == SOCK_STREAM);
  socket.bind(place);
}

class AsioServer : public Server {
 public:
  /// Throws asio::system_error.
  AsioServer(const Endpoint& endpoint, Transports transports) {
    // If the name has several addresses, clients are most likely to try IPv4.
    const auto found = tcp::resolver{context_}.resolve(endpoint.host, std::to_string(endpoint.port));
    const auto v4 =
        std::find_if(found.begin(), found.end(), [](auto& each) { return each.endpoint().address().is_v4(); });
    bind_alone(acceptor_, (v4 == found.end() ? found.begin() : v4)->endpoint());
    acceptor_.listen();
    local_ = acceptor_.local_endpoint();
    accept_next();
    if (transports == Transports::kTcp) return;
    bind_alone(datagrams_, udp::endpoint{local_.address(), local_.port()});
    datagrams_.non_blocking(true);
    receive_next_datagram();
  }

  void serve_for(std::chrono::milliseconds length, Service& service) override {
    service_ = &service;
    context_.run_for(length);
  }

  void send(const Peer& peer, ByteView bytes) override {
    const auto buffer = asio::buffer(bytes.data(), bytes.size());
    asio::error_code error;
    if (peer.transport == Transport::kUdp) {
      datagrams_.send_to(buffer, {asio::ip::make_address(peer.host, error), peer.port}, 0, error);
    } else if (const auto found = connections_.find(peer); found != connections_.end()) {
      if (found->second->socket.write_some(buffer, error) != bytes.size()) lose(peer);
    }
  }

  void disconnect(const Peer& peer) override {
    asio::error_code error;
    if (const auto node = connections_.extract(peer)) node.mapped()->socket.close(error);
  }

  [[nodiscard]] Endpoint endpoint() const override { return {local_.address().to_string(), local_.port()}; }
  [[nodiscard]] bool is_loopback() const override { return local_.address().is_loopback(); }

 private:
  struct Connection {
    tcp::socket socket;
    Buffer buffer{};
  };

  void accept_next() {
    acceptor_.async_accept(caller_, [this](const asio::error_code& error, tcp::socket socket) {
      if (!error) adopt({Transport::kTcp, caller_.address().to_string(), caller_.port()}, std::move(socket));
      accept_next();
    });
  }

  void adopt(const Peer& peer, tcp::socket socket) {
    asio::error_code error;
    socket.set_option(tcp::no_delay{true}, error);
    socket.set_option(tcp::socket::send_buffer_size{kSendBufferBytes}, error);
    socket.non_blocking(true, error);
    if (error) return;
    // A client that reconnects from the same port has abandoned its old connection.
    if (connections_.contains(peer)) {
      disconnect(peer);
      service_->lost(peer);
    }
    const auto connection = std::make_shared<Connection>(Connection{std::move(socket)});
    connections_[peer] = connection;
    read_next(peer, connection);
    service_->connected(peer);
  }

  void read_next(const Peer& peer, const std::shared_ptr<Connection>& connection) {
    const auto on_read = [this, peer, connection](const asio::error_code& error, std::size_t size) {
      if (!connection->socket.is_open()) return;
      if (error == asio::error::eof) return service_->finished_sending(peer);
      if (error) return lose(peer);
      service_->received(peer, ByteView{connection->buffer}.first(size));
      read_next(peer, connection);
    };
    connection->socket.async_read_some(asio::buffer(connection->buffer), on_read);
  }

  void receive_next_datagram() {
    datagrams_.async_receive_from(asio::buffer(datagram_), sender_, [this](const auto& error, std::size_t size) {
      const Peer peer{Transport::kUdp, sender_.address().to_string(), sender_.port()};
      if (!error) service_->received(peer, ByteView{datagram_}.first(size));
      receive_next_datagram();
    });
  }

  // The service may be in the middle of sending, so it is told afterwards.
  void lose(const Peer& peer) {
    disconnect(peer);
    asio::post(context_, [this, peer] {
      if (!connections_.contains(peer)) service_->lost(peer);
    });
  }

  asio::io_context context_;
  tcp::acceptor acceptor_{context_};
  tcp::endpoint local_;
  tcp::endpoint caller_;
  std::map<Peer, std::shared_ptr<Connection>> connections_;
  udp::socket datagrams_{context_};
  udp::endpoint sender_;
  Buffer datagram_{};
  Service* service_ = nullptr;
};

}  // namespace

std::unique_ptr<Server> listen_on(const Endpoint& endpoint, Transports transports) {
  for (int tries = 1;; ++tries) {
    try {
      return std::make_unique<AsioServer>(endpoint, transports);
    } catch (const asio::system_error& error) {
      if (endpoint.port == 0 && error.code() == asio::error::address_in_use && tries < kFreePortTries) continue;
      throw Failure(fmt::format("cannot listen on {}: {}", endpoint.text(), error.code().message()));
    }
  }
}

}  // namespace hartwave
