// HART-IP as a stream, as captured packets, and as the bridge's clients send it. The first byte chooses which.
#include <map>

#include "formats/frame_messages.hpp"
#include "fuzz.hpp"
#include "hartwave/analysis/failure.hpp"
#include "hartwave/stack/codec.hpp"
#include "logs/packet_analyser.hpp"
#include "servers/hart_ip_service.hpp"

namespace hartwave::fuzz {
namespace {

namespace hart_ip = hart_ip;

/// TCP may cut a stream anywhere, and repeat or reorder the pieces. The messages stay the same.
void check_reassembly(ByteView bytes, std::size_t piece_size, const std::vector<hart_ip::Message>& expected) {
  constexpr std::uint32_t kStart = 0xFFFF'FFF0;
  MessageStream stream;
  std::vector<hart_ip::Message> messages;
  const auto push = [&](std::size_t offset, bool opens_stream = false) {
    if (offset >= bytes.size()) return;
    const Segment segment{.transport = Transport::kTcp,
                          .payload = Choices{bytes.subspan(offset)}.bytes(piece_size),
                          .position = static_cast<std::uint32_t>(kStart + offset),
                          .opens_stream = opens_stream};
    for (auto& dated : stream.push(segment, {}).messages) messages.push_back(std::move(dated.message));
  };
  push(0, true);
  for (std::size_t offset = piece_size; offset < bytes.size(); offset += 2 * piece_size) {
    for (const std::size_t each : {offset + piece_size, offset, offset}) push(each);
  }
  REQUIRE(messages == expected);
}

void check_stream(Choices choices) {
  const std::size_t piece_size = choices.byte() + 1;
  const ByteView bytes = choices.rest();
  Bytes unread{bytes.begin(), bytes.end()};
  std::vector<hart_ip::Message> messages;
  try {
    while (const auto message = hart_ip::take_message(unread)) messages.push_back(*message);
  } catch (const Failure&) {
    // What came before must be right all the same.
  }
  for (const hart_ip::Message& message : messages) {
    Bytes again = to_bytes(message);
    REQUIRE(hart_ip::take_message(again) == message && again.empty());
    const std::optional<link::HeardFrame> heard = frame_in(message);
    if (!heard) continue;
    REQUIRE(heard->integrity == link::Integrity::kDamaged || link::parse_frame(heard->bytes));
    const std::optional<link::HeardFrame> saved = frame_in(message_for(*heard, 0));
    REQUIRE(saved && saved->bytes == heard->bytes && saved->integrity == heard->integrity);
  }
  check_reassembly(bytes.first(bytes.size() - unread.size()), piece_size, messages);
}

void check_packets(Choices choices) {
  Time latest;
  PacketAnalyser analyser{{}, {}, [&](const Event& event) {
                            const auto origin = std::visit(
                                [](const auto& each) -> std::optional<Origin> { return each.origin; }, event);
                            REQUIRE(origin && origin->time >= latest && origin->channel > 0);
                            latest = origin->time;
                          }};
  while (!choices.is_used_up()) {
    const auto link = static_cast<LinkLayer>(choices.byte() % 5);
    const std::chrono::microseconds date{std::int64_t{1} << choices.byte() % 62};
    // A copy of its own, so that ASan sees a read past its end.
    const ByteView taken = choices.counted();
    const Bytes packet{taken.begin(), taken.end()};
    if (const auto segment = unwrap_packet(link, packet); segment && !segment->payload.empty()) {
      REQUIRE(segment->payload.data() >= packet.data() && &segment->payload.back() <= &packet.back());
    }
    analyser.push(date, link, packet);
  }
  const Ending ending = analyser.finish();
  REQUIRE(ending.audio_length >= latest.time_since_epoch());
}

struct CheckedPeers : Peers {
  void send(const Peer& /*peer*/, ByteView bytes) override {
    Bytes unread{bytes.begin(), bytes.end()};
    const std::optional<hart_ip::Message> message = hart_ip::take_message(unread);
    REQUIRE(message && unread.empty() && message->type != hart_ip::Type::kRequest);
    has_welcomed |= message->id == hart_ip::Id::kInitiate && !hart_ip::initiate_error(message->status);
  }
  void disconnect(const Peer& /*peer*/) override {}

  bool has_welcomed = false;
};

void check_service(Choices choices) {
  CheckedPeers peers;
  RequestQueue queue;
  const OwnDevice own{1};
  HartIpService service{peers, queue, own};
  std::map<Peer, Bytes> sent;
  Time now;
  while (!choices.is_used_up()) {
    const unsigned step = choices.byte();
    const bool is_udp = (step & 1U) != 0;
    const Peer peer{.transport = is_udp ? Transport::kUdp : Transport::kTcp,
                    .port = static_cast<std::uint16_t>(step >> 1U & 3U)};
    if (!sent.contains(peer) && !is_udp) service.connected(peer);
    const ByteView bytes = choices.counted();
    std::ranges::copy(bytes, std::back_inserter(sent[peer]));
    service.received(peer, bytes);
    if (bytes.empty() && !is_udp) service.finished_sending(peer);

    if (const auto job = (step & 8U) != 0 ? queue.take_job() : std::nullopt) {
      // Only a valid request that a client with a session really sent gets onto the loop.
      const Bytes request = to_bytes(job->request);
      const auto holds_request = [&](const auto& each) { return holds(each.second, request); };
      REQUIRE(peers.has_welcomed && job->request.kind == link::FrameKind::kRequest);
      REQUIRE(std::ranges::any_of(sent, holds_request));
      queue.report(
          {job->client, (step & 16U) != 0 ? std::nullopt : std::optional{stack::make_reply(job->request, {})}});
    }
    service.advance(now += std::chrono::seconds{step >> 5U}, queue.take_news());
  }
}

void check_hart_ip(ByteView input) {
  Choices choices{input};
  constexpr std::array kChecks{check_stream, check_packets, check_service};
  const auto check = kChecks.at(choices.byte() % kChecks.size());
  check(choices);
}

std::vector<Bytes> hart_ip_seeds() {
  const Bytes initiate = from_hex("01000000 0001 000D 01 00007530");
  const Bytes request = from_hex("01000300 0002 000D 0280000082");
  const Bytes reply = from_hex("01010300 0002 0018 86A1CE080706010700008B447A000053");
  const Bytes udp = udp_packet({{10, 0, 0, 1}, 5094}, {{10, 0, 0, 2}, 40000}, reply);
  const Bytes tcp = from_hex("9C40 13E6 00000001 00000000 5018 0000 0000 0000");
  const Bytes ipv4 = from_hex("45000000 00000000 4006 0000 0A000002 0A000001");
  const Bytes ipv6 = joined({from_hex("60000000 0021 0640"), Bytes(16, 1), Bytes(16, 2)});
  return {joined({{0, 4}, initiate, request, reply}),
          joined({{1, 0, 10}, counted(udp), {1, 11}, counted(joined({Bytes(12), from_hex("8100 0001 0800"), udp}))}),
          joined({{1, 0, 10},
                  counted(joined({ipv4, tcp, initiate, request})),
                  {0, 11},
                  counted(joined({ipv6, tcp, request}))}),
          joined({{2, 0}, counted(initiate), {8}, counted(request), {1}, counted(initiate), {9}, counted(request)})};
}

const Target hart_ip_target{check_hart_ip, hart_ip_seeds};

}  // namespace
}  // namespace hartwave::fuzz
