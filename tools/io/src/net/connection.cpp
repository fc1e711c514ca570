#include "net/connection.hpp"

#include <algorithm>
#include <array>
#include <asio/connect.hpp>
#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/ip/udp.hpp>
#include <asio/write.hpp>

#include "hartwave/analysis/failure.hpp"

// Asio is slow to compile, so only this file and server.cpp include it.
namespace hartwave {
namespace {

using asio::ip::tcp;
using asio::ip::udp;
using std::chrono::milliseconds;

void check(const asio::error_code& error) {
  if (error == asio::error::eof) throw Failure("it closed the connection");
  if (error) throw Failure(error.message());
}

/// A socket that does one thing at a time, and gives up on it after a time.
template <typename Protocol>
class TimedSocket : public Connection {
 protected:
  [[nodiscard]] auto resolve(const Endpoint& server) {
    asio::error_code error;
    auto addresses = typename Protocol::resolver{context_}.resolve(server.host, std::to_string(server.port), error);
    check(error);
    return addresses;
  }

  /// Runs the operation that was started until it ends, or else ends it by `give_up`.
  template <typename GiveUp>
  void finish_within(milliseconds time_out, GiveUp give_up) {
    context_.restart();
    context_.run_for(time_out);
    if (context_.stopped()) return;
    give_up();
    context_.run();
  }

  /// `start` begins a read, given a buffer and a handler.
  template <typename Start>
  [[nodiscard]] Bytes read_within(milliseconds time_out, Start start) {
    asio::error_code error;
    std::size_t size = 0;
    start(asio::buffer(buffer_), [&](const asio::error_code& result, std::size_t count) {
      error = result;
      size = count;
    });
    finish_within(time_out, [&] { socket_.cancel(); });
    if (error != asio::error::operation_aborted) check(error);
    return {buffer_.begin(), buffer_.begin() + size};
  }

  asio::io_context context_;
  typename Protocol::socket socket_{context_};

 private:
  std::array<std::uint8_t, 4096> buffer_{};
};

class TcpConnection : public TimedSocket<tcp> {
 public:
  TcpConnection(const Endpoint& server, milliseconds time_out) {
    asio::error_code error;
    asio::async_connect(socket_, resolve(server), [&](const asio::error_code& result, const auto&) { error = result; });
    finish_within(time_out, [&] { socket_.close(); });
    check(error == asio::error::operation_aborted ? asio::error::timed_out : error);
    socket_.set_option(tcp::no_delay{true});
    // Messages are small, so a full buffer means a server that has stopped reading.
    socket_.non_blocking(true);
  }

  void send(ByteView bytes) override {
    asio::error_code error;
    asio::write(socket_, asio::buffer(bytes.data(), bytes.size()), error);
    check(error);
  }

  Bytes receive(milliseconds time_out) override {
    return read_within(time_out, [&](auto buffer, auto handler) { socket_.async_read_some(buffer, handler); });
  }
};

class UdpConnection : public TimedSocket<udp> {
 public:
  explicit UdpConnection(const Endpoint& server) {
    // A host name may have several addresses, and the server is more likely to listen on IPv4.
    const auto addresses = resolve(server);
    const auto is_v4 = [](const auto& entry) { return entry.endpoint().address().is_v4(); };
    const auto v4 = std::find_if(addresses.begin(), addresses.end(), is_v4);
    server_ = (v4 == addresses.end() ? addresses.begin() : v4)->endpoint();
    asio::error_code error;
    socket_.open(server_.protocol(), error);
    check(error);
  }

  void send(ByteView bytes) override {
    asio::error_code error;
    socket_.send_to(asio::buffer(bytes.data(), bytes.size()), server_, 0, error);
    check(error);
  }

  Bytes receive(milliseconds time_out) override {
    Bytes datagram =
        read_within(time_out, [&](auto buffer, auto handler) { socket_.async_receive_from(buffer, sender_, handler); });
    const bool is_from_server = is_port_settled_ ? sender_ == server_ : sender_.address() == server_.address();
    return is_from_server ? datagram : Bytes{};
  }

  void stay_with_last_sender() override {
    server_ = sender_;
    is_port_settled_ = true;
  }

 private:
  udp::endpoint server_;
  udp::endpoint sender_;
  bool is_port_settled_ = false;
};

}  // namespace

std::unique_ptr<Connection> connect_to(const Endpoint& server, Transport transport, milliseconds time_out) {
  if (transport == Transport::kUdp) return std::make_unique<UdpConnection>(server);
  return std::make_unique<TcpConnection>(server, time_out);
}

}  // namespace hartwave
