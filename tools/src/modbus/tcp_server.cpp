#include "modbus/tcp_server.hpp"

#include <modbus.h>

#include <algorithm>

namespace hartwave::tools::modbus {
namespace {

// A request begins with a transaction number, a protocol number of 0, the count of the bytes after that, and the unit.
constexpr std::size_t kProtocolOffset = 2;
constexpr std::size_t kLengthOffset = 4;
constexpr std::size_t kUnitOffset = 6;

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
  if (clients_.size() == kMostClients) {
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
  while (rest.size() >= kUnitOffset) {
    const std::size_t length = word_at(rest, kLengthOffset);
    // After such a header, nothing says where the next one begins.
    if (word_at(rest, kProtocolOffset) != 0 || length < 2 || length > 1 + MODBUS_MAX_PDU_LENGTH) return drop(peer);
    if (rest.size() < kUnitOffset + length) break;
    server_->send(peer, reply_to(rest.first(kUnitOffset + length)));
    rest = rest.subspan(kUnitOffset + length);
    client.has_asked = true;
    client.last_active = ++events_;
  }
  client.unfinished = Bytes(rest.begin(), rest.end());
}

void TcpServer::drop(const Peer& peer) {
  server_->disconnect(peer);
  clients_.erase(peer);
}

Bytes TcpServer::reply_to(ByteView request) const {
  const std::uint8_t unit = request[kUnitOffset];
  const ByteView asked = request.subspan(kUnitOffset + 1);
  const bool is_ours = unit == unit_ || unit == 0 || unit == MODBUS_TCP_SLAVE;
  const Bytes pdu = is_ours ? handler_(asked) : exception_reply(asked, MODBUS_EXCEPTION_GATEWAY_TARGET);
  Bytes reply(request.begin(), request.begin() + kLengthOffset);
  append_word(reply, 1 + pdu.size());
  reply.push_back(unit);
  std::ranges::copy(pdu, std::back_inserter(reply));
  return reply;
}

}  // namespace hartwave::tools::modbus
