#include "support/hart_ip_server.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <system_error>
#include <utility>

#include "hartwave/stack/codec.hpp"

namespace hartwave::testing {
namespace {

constexpr std::size_t kHeaderBytes = 8;
constexpr std::uint8_t kInitiate = 0;
constexpr std::uint8_t kPassThrough = 3;

sockaddr* as_address(sockaddr_in& address) { return reinterpret_cast<sockaddr*>(&address); }

int bound_socket(int type) {
  const int descriptor = socket(AF_INET, type | SOCK_CLOEXEC, 0);
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  if (bind(descriptor, as_address(address), sizeof address) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot bind to loopback");
  }
  return descriptor;
}

bool is_readable(int descriptor) {
  pollfd waiting{.fd = descriptor, .events = POLLIN};
  return poll(&waiting, 1, 2) > 0;
}

Bytes message(std::uint8_t type, const Bytes& request, std::uint8_t status, Bytes body) {
  const std::size_t size = kHeaderBytes + body.size();
  body.insert(body.begin(), {1, type, request[2], status, request[4], request[5], static_cast<std::uint8_t>(size >> 8U),
                             static_cast<std::uint8_t>(size)});
  return body;
}

}  // namespace

HartIpServer::HartIpServer(Habits habits)
    : habits_(std::move(habits)),
      device_(*stack::built_in_profile("sd-1"), 2),
      listener_(bound_socket(habits_.is_udp ? SOCK_DGRAM : SOCK_STREAM)) {
  sockaddr_in address{};
  socklen_t size = sizeof address;
  getsockname(listener_, as_address(address), &size);
  port_ = ntohs(address.sin_port);
  if (!habits_.is_udp) listen(listener_, 1);
  thread_ = std::jthread{[this](const std::stop_token& stop) { habits_.is_udp ? serve_udp(stop) : serve_tcp(stop); }};
}

HartIpServer::~HartIpServer() {
  thread_ = {};
  close(listener_);
}

std::vector<Bytes> HartIpServer::received() {
  const std::lock_guard lock{mutex_};
  return received_;
}

std::vector<int> HartIpServer::commands() {
  std::vector<int> numbers;
  for (const Bytes& each : received()) {
    if (const auto frame = link::parse_frame(ByteView{each}.subspan(kHeaderBytes)))
      numbers.push_back(stack::payload_of(*frame).command);
  }
  return numbers;
}

void HartIpServer::serve_tcp(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    if (!is_readable(listener_)) continue;
    const int client = accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC);
    const int yes = 1;
    setsockopt(client, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
    while (!stop.stop_requested()) {
      if (!is_readable(client)) continue;
      Bytes request(kHeaderBytes);
      if (recv(client, request.data(), kHeaderBytes, MSG_WAITALL) != kHeaderBytes) break;
      request.resize(request[6] << 8U | request[7]);
      if (request.size() > kHeaderBytes)
        recv(client, &request[kHeaderBytes], request.size() - kHeaderBytes, MSG_WAITALL);
      Bytes joined;
      for (const Bytes& each : respond(request)) joined.insert(joined.end(), each.begin(), each.end());
      if (joined.empty()) continue;
      constexpr std::size_t kFirstPart = 5;
      send(client, joined.data(), kFirstPart, MSG_NOSIGNAL);
      std::this_thread::sleep_for(std::chrono::milliseconds{1});
      send(client, &joined[kFirstPart], joined.size() - kFirstPart, MSG_NOSIGNAL);
    }
    close(client);
  }
}

void HartIpServer::serve_udp(const std::stop_token& stop) {
  const int session = bound_socket(SOCK_DGRAM);
  for (int from = listener_; !stop.stop_requested(); from = from == session ? listener_ : session) {
    if (!is_readable(from)) continue;
    Bytes request(1024);
    sockaddr_in client{};
    socklen_t size = sizeof client;
    request.resize(recvfrom(from, request.data(), request.size(), 0, as_address(client), &size));
    if ((request.at(2) == kInitiate) != (from == listener_)) continue;
    if (request[2] == kPassThrough && std::exchange(habits_.loses_first_request, false)) continue;
    for (const Bytes& each : respond(request)) sendto(session, each.data(), each.size(), 0, as_address(client), size);
  }
  close(session);
}

std::vector<Bytes> HartIpServer::respond(const Bytes& request) {
  const std::lock_guard lock{mutex_};
  received_.push_back(request);
  Bytes body(request.begin() + kHeaderBytes, request.end());
  if (request[2] == kInitiate) {
    if (body.at(0) != 1) return {};
    for (int place = 0; place < 4; ++place) body.at(4 - place) = habits_.granted_ms >> (8 * place) & 0xFFU;
    return {message(1, request, habits_.initiate_status, body)};
  }
  if (request[2] != kPassThrough) return {message(1, request, 0, {})};

  if (habits_.device) {
    const std::optional<link::Frame> reply = habits_.device(link::parse_frame(body).value());
    return reply ? std::vector<Bytes>{message(1, request, 0, link::to_bytes(*reply))} : std::vector<Bytes>{};
  }
  const auto answer = device_.answer(link::parse_frame(body).value(), Time{});
  if (!answer) return {message(1, request, 0, {})};
  link::Frame burst = answer->reply;
  burst.kind = link::FrameKind::kBurst;
  return {message(2, request, 0, link::to_bytes(burst)), message(1, request, 0, link::to_bytes(answer->reply))};
}

}  // namespace hartwave::testing
