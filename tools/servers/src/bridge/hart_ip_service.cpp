#include "servers/hart_ip_service.hpp"

#include <algorithm>

#include "hartwave/analysis/failure.hpp"
#include "servers/own_device.hpp"
#include "stack/byte_order.hpp"
#include "stack/codes.hpp"

namespace hartwave {
namespace {

using hart_ip::Id;
using hart_ip::Message;
using hart_ip::Type;

// A message's status, besides the response codes that it shares with a frame.
constexpr std::uint8_t kTimerAdjusted = 8;
constexpr std::uint8_t kOtherVersion = 14;
constexpr std::uint8_t kNoFreeSession = 15;
constexpr std::uint8_t kSessionExists = 16;

/// Used when a client asks for less than the minimum time, such as 0.
constexpr std::chrono::milliseconds kUsualInactivityTime = std::chrono::seconds{90};

/// Throws Failure unless the bytes are HART-IP of a length that is worth waiting for.
std::optional<Message> take_request(Bytes& unread) {
  if (unread.size() >= hart_ip::kHeaderBytes && number_at(unread, 6, 2) > HartIpService::kLongestMessageBytes) {
    throw Failure("the message is too long");
  }
  return hart_ip::take_message(unread);
}

ByteView without_preambles(ByteView bytes) {
  while (!bytes.empty() && bytes.front() == link::kPreamble) bytes = bytes.subspan(1);
  return bytes;
}

}  // namespace

void HartIpService::advance(Time now, const RequestQueue::News& news) {
  now_ = now;
  for (const RequestQueue::Result& result : news.results) deliver(result);

  std::vector<Peer> idle;
  for (auto& [peer, client] : clients_) {
    if (client.waiting.empty() && now - client.last_active >= client.inactivity_time.value_or(kNewcomerTime)) {
      idle.push_back(peer);
    } else if (client.inactivity_time) {
      for (const link::Frame& burst : news.bursts) {
        if (!client.subscriptions.wants(burst)) continue;
        const Message message{.type = Type::kPublish,
                              .id = Id::kPassThrough,
                              .sequence = ++client.publish_sequence,
                              .body = link::to_bytes(burst)};
        peers_.send(peer, to_bytes(message));
      }
    }
  }
  for (const Peer& peer : idle) drop(peer);
}

void HartIpService::connected(const Peer& peer) {
  if (clients_.size() - session_count() >= kMaxNewcomers) {
    const auto rank = [](const auto& entry) { return std::pair{entry.second.inactivity_time, entry.second.id}; };
    drop(Peer{std::ranges::min_element(clients_, {}, rank)->first});
  }
  clients_[peer] = {.id = queue_.new_client(), .last_active = now_};
}

void HartIpService::received(const Peer& peer, ByteView bytes) {
  const bool is_datagram = peer.transport == Transport::kUdp;
  if (is_datagram && !clients_.contains(peer)) clients_[peer].id = queue_.new_client();
  if (!clients_.contains(peer)) return;
  Client& client = clients_.at(peer);
  if (client.is_leaving) return;

  client.unread.insert(client.unread.end(), bytes.begin(), bytes.end());
  try {
    while (const auto message = client.is_leaving ? std::nullopt : take_request(client.unread)) {
      handle(peer, client, *message);
    }
  } catch (const Failure&) {
    // A stream cannot be followed past this, but the next datagram starts a new message.
    client.is_leaving = !is_datagram;
  }
  if (is_datagram) {
    client.unread.clear();
    if (!client.inactivity_time) client.is_leaving = true;
  }
  drop_if_done(peer);
}

void HartIpService::finished_sending(const Peer& peer) {
  if (const auto found = clients_.find(peer); found != clients_.end()) found->second.is_leaving = true;
  drop_if_done(peer);
}

void HartIpService::handle(const Peer& peer, Client& client, const Message& message) {
  if (message.type != Type::kRequest) return;
  if (message.id == Id::kInitiate) return initiate(peer, client, message);
  if (!client.inactivity_time) {
    client.is_leaving = true;
    return;
  }
  client.last_active = now_;
  switch (message.id) {
    case Id::kKeepAlive:
      return respond(peer, message);
    case Id::kPassThrough:
      return pass_through(peer, client, message);
    case Id::kClose:
      client.is_leaving = true;
      client.close = message;
      return;
    default:
      return respond(peer, message, response::kNotImplemented, {}, Type::kRefusal);
  }
}

void HartIpService::initiate(const Peer& peer, Client& client, const Message& message) {
  std::optional<hart_ip::SessionTerms> terms = hart_ip::parse_terms(message.body);
  if (!terms) return respond(peer, message, response::kTooFewBytes, to_bytes(hart_ip::SessionTerms{}));
  const auto refuse = [&](std::uint8_t status) { respond(peer, message, status, to_bytes(*terms)); };
  if (message.body.front() > 1) return refuse(response::kInvalidSelection);
  // Over UDP the same request comes again if its response was lost.
  if (client.inactivity_time && peer.transport == Transport::kTcp) return refuse(kSessionExists);
  if (!client.inactivity_time && session_count() >= kMaxSessions) return refuse(kNoFreeSession);

  const std::chrono::milliseconds asked = terms->inactivity_time;
  terms->inactivity_time =
      asked < kShortestInactivityTime ? kUsualInactivityTime : std::min(asked, kLongestInactivityTime);
  if (!client.inactivity_time) client.subscriptions = Subscriptions{publishes_to_all_};
  client.last_write.reset();
  client.inactivity_time = terms->inactivity_time;
  client.last_active = now_;
  const std::uint8_t timer_status = terms->inactivity_time == asked ? 0 : kTimerAdjusted;
  respond(peer, message, message.version == 1 ? timer_status : kOtherVersion, to_bytes(*terms));
}

void HartIpService::pass_through(const Peer& peer, Client& client, const Message& message) {
  const ByteView bytes = without_preambles(message.body);
  const std::optional<link::Frame> header = link::parse_header(bytes);
  if (!header || header->kind != link::FrameKind::kRequest || link::frame_size(bytes) != bytes.size()) {
    return respond(peer, message, response::kInvalidSelection, {}, Type::kRefusal);
  }
  const std::optional<link::Frame> frame = link::parse_frame(bytes);
  if (!frame) return respond(peer, message, 0, link::to_bytes(own_reply(*header, response::kWrongCheckByte)));

  const bool is_repeat = std::ranges::count(client.waiting, message, &Request::message) != 0;
  if (is_repeat && peer.transport == Transport::kUdp) return;
  if (const auto& last = client.last_write; last && last->request == message && now_ - last->time < kResendingTime) {
    return pass_back(peer, message, last->reply);
  }
  if (client.waiting.size() >= kMaxWaitingRequests) {
    return respond(peer, message, 0, link::to_bytes(own_reply(*frame, response::kBusy)));
  }
  client.waiting.push_back({message, *frame});
  if (client.waiting.size() == 1) serve_waiting(peer, client);
}

void HartIpService::deliver(const RequestQueue::Result& result) {
  const auto found = std::ranges::find(clients_, result.client, [](const auto& entry) { return entry.second.id; });
  if (found == clients_.end()) return;
  const Peer peer = found->first;
  Client& client = found->second;
  const Request& request = client.waiting.front();
  pass_back(peer, request.message, result.reply);
  // A client that never changes its sequence number still wants a fresh reply to each read.
  client.last_write.reset();
  if (peer.transport == Transport::kUdp && !result.was_read) client.last_write = {request.message, result.reply, now_};
  client.last_active = now_;
  client.waiting.pop_front();
  serve_waiting(peer, client);
  drop_if_done(peer);
}

// Some clients wait only 32 ms for the server's identity, which is less than any transaction on the loop takes.
void HartIpService::serve_waiting(const Peer& peer, Client& client) {
  for (; !client.waiting.empty(); client.waiting.pop_front()) {
    const auto& [message, frame] = client.waiting.front();
    // A client that finds a device at polling address 0 assumes that it is the server, and subscribes there.
    std::optional<link::Frame> reply = client.subscriptions.answer(frame);
    if (!reply) reply = own_.answer(frame);
    if (!reply || !own_.is_at(frame.address)) {
      return queue_.submit({.client = client.id, .request = frame, .is_from_network = true, .own_reply = reply});
    }
    pass_back(peer, message, reply);
  }
}

void HartIpService::pass_back(const Peer& peer, const Message& request, const std::optional<link::Frame>& reply) {
  respond(peer, request, reply ? 0 : response::kDeviceSpecificError, reply ? link::to_bytes(*reply) : Bytes{});
}

void HartIpService::respond(const Peer& peer, const Message& request, std::uint8_t status, Bytes body, Type type) {
  const Message response{
      .type = type, .id = request.id, .status = status, .sequence = request.sequence, .body = std::move(body)};
  peers_.send(peer, to_bytes(response));
}

void HartIpService::drop_if_done(const Peer& peer) {
  const auto found = clients_.find(peer);
  if (found == clients_.end() || !found->second.is_leaving || !found->second.waiting.empty()) return;
  if (const std::optional<Message>& close = found->second.close) respond(peer, *close);
  drop(peer);
}

void HartIpService::drop(const Peer& peer) {
  if (const auto node = clients_.extract(peer)) queue_.withdraw(node.mapped().id);
  peers_.disconnect(peer);
}

std::size_t HartIpService::session_count() const {
  return std::ranges::count_if(clients_, [](const auto& entry) { return entry.second.inactivity_time.has_value(); });
}

}  // namespace hartwave
