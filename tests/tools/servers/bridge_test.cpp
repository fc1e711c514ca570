// `bridge`: its sessions and its guard on a fake clock, and then the program as its clients meet it.
#include <gmock/gmock.h>

#include <csignal>

#include "formats/hex.hpp"
#include "net/connection.hpp"
#include "servers/hart_ip_service.hpp"
#include "servers/io_system.hpp"
#include "stack/strings.hpp"
#include "support/events.hpp"

namespace hartwave::testing {
namespace {

using namespace std::chrono_literals;
using link::Address;
using stack::make_request;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::StartsWith;

const std::string kInitiateHex = "010000000001000D0100007530";  // For 30 s.
const std::string kInitiated = "010100000001000D0100007530";
const std::string kKeepAlive = "0100020000020008";
const std::string kKeptAlive = "0101020000020008";
const std::string kPoll = "010003000003000D0282000080";
const Address kSd1Address = Address::unique(0x21B5000066);

class Sessions : public ::testing::Test, private Peers {
 protected:
  static Peer tcp(int port) { return {Transport::kTcp, "::1", static_cast<std::uint16_t>(port)}; }
  static Peer udp(int port) { return {Transport::kUdp, "::1", static_cast<std::uint16_t>(port)}; }

  /// What the peer has been sent since it was last asked. A full stop is the end of its connection.
  std::string sent_to(const Peer& peer) { return std::exchange(sent_[peer], {}); }
  std::string say(const Peer& peer, const std::string& hex) {
    service.received(peer, parse_hex(hex));
    return sent_to(peer);
  }
  std::string open(const Peer& peer, const std::string& hex = kInitiateHex) {
    if (peer.transport == Transport::kTcp) service.connected(peer);
    return say(peer, hex);
  }
  void wait(Duration length) { service.advance(now_ += length, queue.take_news()); }
  /// The loop takes the next request, and nobody answers. Returns whether there was one.
  bool run_one() {
    const auto job = queue.take_job();
    if (job) queue.report({job->client});
    wait(0s);
    return job.has_value();
  }

  RequestQueue queue;
  OwnDevice own{1};
  HartIpService service{*this, queue, own};
  HartIpService publishing_service{*this, queue, own, true};

 private:
  void send(const Peer& peer, ByteView bytes) override { sent_[peer] += to_hex(bytes); }
  void disconnect(const Peer& peer) override { sent_[peer] += peer.transport == Transport::kTcp ? "." : ""; }

  std::map<Peer, std::string> sent_;
  Time now_;
};

TEST_F(Sessions, LastAsLongAsTheyAreKeptAliveOrWaitOnTheLoop) {
  EXPECT_EQ(open(tcp(1)), kInitiated);
  wait(29s);
  EXPECT_EQ(say(tcp(1), kKeepAlive), kKeptAlive);
  wait(29s);
  EXPECT_EQ(say(tcp(1), kPoll), "");
  wait(60s);
  ASSERT_TRUE(run_one());
  EXPECT_EQ(sent_to(tcp(1)), "0101030600030008");
  wait(30s);
  EXPECT_EQ(sent_to(tcp(1)), ".");

  EXPECT_EQ(open(udp(1)), kInitiated);
  wait(30s);
  EXPECT_EQ(say(udp(1), kKeepAlive), "");
}

TEST_F(Sessions, InitiateSaysWhatWasChangedOrIsWrong) {
  EXPECT_EQ(open(tcp(1), "010000000001000D0000000000"), "010100080001000D0000015F90");
  EXPECT_EQ(open(tcp(2), "010000000001000D01FFFFFFFF"), "010100080001000D01000927C0");
  EXPECT_THAT(open(tcp(3), "020000000001000D0100007530"), StartsWith("0101000E"));
  EXPECT_THAT(say(tcp(3), kInitiateHex), StartsWith("01010010"));
  EXPECT_THAT(open(tcp(4), "010000000001000D0200007530"), StartsWith("01010002"));
  EXPECT_THAT(say(tcp(4), "010000000001000901"), StartsWith("01010005"));
  EXPECT_EQ(say(tcp(4), kPoll), ".");
  EXPECT_FALSE(run_one());
}

TEST_F(Sessions, SplitAndJoinedMessagesAreAnsweredBeforeTheClose) {
  const std::string stream = kInitiateHex + kKeepAlive + kPoll + "0100010000040008";
  std::string answers = open(tcp(1), "01");
  for (std::size_t digit = 2; digit < stream.size(); digit += 2) answers += say(tcp(1), stream.substr(digit, 2));
  EXPECT_EQ(answers, kInitiated + kKeptAlive);
  EXPECT_EQ(open(tcp(2), stream), answers);
  while (run_one()) {
  }
  for (const int port : {1, 2}) EXPECT_EQ(sent_to(tcp(port)), "01010306000300080101010000040008.");
}

TEST_F(Sessions, NothingMalformedReachesTheLoop) {
  open(tcp(1));
  EXPECT_EQ(say(tcp(1), "010003000003000D0282000081"), "010103000003000F0682000288000E");  // Wrong check byte.
  EXPECT_EQ(say(tcp(1), "010003000003000D0282000585"), "010F030200030008");                // Cut short.
  EXPECT_EQ(say(tcp(1), "010003000003000D0682000084"), "010F030200030008");                // No request.
  EXPECT_EQ(say(tcp(1), "0100030000030008"), "010F030200030008");
  EXPECT_EQ(say(tcp(1), "0100630000030008"), "010F634000030008");
  int port = 2;
  for (const char* const bad : {"0100030000030401", "0100030000030007", "474554202F204854"}) {
    EXPECT_EQ(open(tcp(++port), kInitiateHex + bad), kInitiated + '.');
    EXPECT_EQ(open(udp(port), kInitiateHex + bad), kInitiated);
    EXPECT_EQ(say(udp(port), kKeepAlive), kKeptAlive);
  }
  EXPECT_FALSE(run_one());
}

TEST_F(Sessions, AGreedyClientHoldsUpOnlyItselfAndOneThatHasGoneNobody) {
  open(tcp(1));
  for (std::size_t count = 0; count < HartIpService::kMaxWaitingRequests; ++count) ASSERT_EQ(say(tcp(1), kPoll), "");
  EXPECT_EQ(say(tcp(1), kPoll), "010103000003000F068200022000A6");  // Busy.
  open(udp(2), kInitiateHex + kPoll + kPoll);                       // The second only repeats the first.
  ASSERT_TRUE(run_one() && run_one());
  EXPECT_EQ(sent_to(udp(2)), "0101030600030008");
  service.lost(tcp(1));
  EXPECT_FALSE(run_one());
}

TEST_F(Sessions, AreLimitedAndSilentConnectionsNeverCrowdThemOut) {
  open(tcp(1));
  for (std::size_t count = 0; count <= HartIpService::kMaxNewcomers; ++count) service.connected(tcp(100 + count));
  EXPECT_EQ(sent_to(tcp(100)), ".");
  EXPECT_EQ(open(tcp(2)), kInitiated);
  for (std::size_t count = 2; count < HartIpService::kMaxSessions; ++count) ASSERT_EQ(open(udp(count)), kInitiated);
  EXPECT_THAT(open(udp(99)), StartsWith("0101000F"));
  wait(HartIpService::kNewcomerTime);
  EXPECT_EQ(sent_to(tcp(110)), ".");
  EXPECT_EQ(say(tcp(1), kKeepAlive), kKeptAlive);
}

std::string passing(const link::Frame& request) {
  return to_hex(to_bytes(hart_ip::Message{.id = hart_ip::Id::kPassThrough, .body = link::to_bytes(request)}));
}

/// The status and data of the reply in a message.
std::string data_in(const std::string& message) {
  return to_hex(
      link::parse_frame(ByteView{parse_hex(message)}.subspan(hart_ip::kHeaderBytes)).value_or(link::Frame{}).data);
}

TEST_F(Sessions, TheServerTellsOfItselfWithoutWaitingForTheLoop) {
  open(tcp(1));
  const auto ask = [&](Address address, int command) {
    return data_in(say(tcp(1), passing(make_request(address, command))));
  };
  own.stand_in_at_address_0(true);
  EXPECT_THAT(ask(Address::polling(0), 0), StartsWith("0000FEFAFA"));
  EXPECT_EQ(ask(own.identity().address(), 12).size(), 2U * (2 + 24));
  EXPECT_THAT(ask(own.identity().address(), 13), StartsWith("00002014945C1585"));  // HARTWAVE
  EXPECT_EQ(ask(own.identity().address(), 48), std::string(22, '0'));
  EXPECT_EQ(ask(Address::polling(0), 48), "4000");
  EXPECT_FALSE(run_one());
}

TEST_F(Sessions, ARepeatedDatagramDoesNotRepeatAWrite) {
  open(udp(1));
  for (const bool is_read : {true, false}) {
    const link::Frame request = make_request(kSd1Address, is_read ? 1 : 132);
    say(udp(1), passing(request));
    queue.report({queue.take_job().value_or(RequestQueue::Job{}).client, stack::make_reply(request, {}), is_read});
    wait(1s);
    const std::string response = sent_to(udp(1));
    EXPECT_EQ(say(udp(1), passing(request)), is_read ? "" : response);
    EXPECT_EQ(run_one(), is_read);
    sent_to(udp(1));
  }
}

TEST_F(Sessions, GetTheBurstsThatTheySubscribeTo) {
  link::Frame burst = stack::make_reply(make_request(kSd1Address, 3), {});
  burst.kind = link::FrameKind::kBurst;
  for (HartIpService* const each : {&service, &publishing_service}) {
    const auto ask = [&](int command, const std::string& data) {
      each->received(udp(1), parse_hex(passing(make_request(own.identity().address(), command, parse_hex(data)))));
      return data_in(sent_to(udp(1)));
    };
    const auto gets_burst = [&] {
      each->advance({}, {.bursts = {burst}});
      return !sent_to(udp(1)).empty();
    };
    each->received(udp(1), parse_hex(kInitiateHex));
    sent_to(udp(1));
    EXPECT_EQ(gets_burst(), each == &publishing_service);
    EXPECT_EQ(ask(533, "0000000000 0001"), "0000021500000000000001");
    EXPECT_TRUE(gets_burst());
    EXPECT_EQ(ask(533, "E1B5000066 0004"), "00000215E1B50000660004");
    EXPECT_EQ(ask(532, "E1B5000066"), "00000214E1B50000660004");
    EXPECT_EQ(ask(532, "E1B5000067"), "00000214E1B50000670001");
    EXPECT_FALSE(gets_burst());
    EXPECT_EQ(ask(533, "0000000000"), "05000215");
  }
}

TEST(IoSystem, StandsInAtAddressZeroOnlyUntilADeviceAnswersThere) {
  link::Outcome next{.failure = link::Failure::kDamagedReply, .tries = 1};
  Relay relay{[&](const link::Request& /*request*/) { return next; }, {}, {}};
  OwnDevice own{1};
  IoSystem io_system{relay, own, {}};
  const link::Frame poll = make_request(Address::polling(0), 0);
  const auto identity = [&] { return to_hex(io_system.answer(poll).value_or(link::Frame{}).data); };

  EXPECT_EQ(identity(), "");
  next.failure = link::Failure::kNoReply;
  EXPECT_THAT(identity(), StartsWith("0000FEFAFA"));
  EXPECT_TRUE(own.answer(poll));
  next = {.reply = stack::make_reply(poll, {.device_status = 0x80}, parse_hex("FE3FFE050501010800000001")), .tries = 1};
  io_system.watch_address_0();
  EXPECT_THAT(identity(), StartsWith("0080FE3FFE"));
  next = {.failure = link::Failure::kNoReply, .tries = 1};
  io_system.watch_address_0();
  EXPECT_EQ(identity(), "");

  // A refusal keeps the malfunction in sight.
  const auto refusal = io_system.answer(make_request(Address::unique(0x3FFE000001), 42));
  EXPECT_THAT(refusal.value_or(link::Frame{}).data, ElementsAre(16, 0x80));
}

TEST(Relay, JudgesAShortFrameByTheDeviceThatIsThereNow) {
  std::string identity;
  std::vector<int> passed;
  const auto transact = [&](const link::Request& request) {
    if (request.frame.command != 0) passed.push_back(request.frame.command);
    return link::Outcome{.reply = stack::make_reply(request.frame, {}, parse_hex(identity))};
  };
  stack::Catalog catalog;
  catalog.assume("observer-i");
  Relay relay{transact, catalog, {}};
  // Command 154 chooses an Observer-i's log entry, and writes an SD-1's test output.
  const link::Frame request = link::parse_frame(parse_hex("02809A010019")).value_or(link::Frame{});
  for (const auto& [device_type, passes] : {std::pair{"E1B5", false}, {"DF96", true}, {"E1B5", false}}) {
    identity = std::string{"FE"} + device_type + "050501010800000001";
    passed.clear();
    static_cast<void>(relay.pass(request));
    EXPECT_EQ(passed, passes ? std::vector{154} : std::vector<int>{}) << device_type;
  }
}

TEST(Relay, PassesNoWriteToAnAddressThatAnswersForAnother) {
  std::vector<int> passed;
  const auto transact = [&](const link::Request& request) {
    passed.push_back(request.frame.command);
    return link::Outcome{.reply = stack::make_reply(request.frame, {}, parse_hex("FEE1B5050501010800000001"))};
  };
  Relay relay{transact, {}, {.allows_writes = true}};
  for (const int command : {0, 132, 1}) static_cast<void>(relay.pass(make_request(kSd1Address, command)));
  EXPECT_THAT(passed, ElementsAre(0, 1));
}

TEST(Relay, LetsTheLoopRetryOnlyWhatIsSafe) {
  std::vector<bool> repeatable;
  std::string told;
  const auto transact = [&](const link::Request& request) {
    repeatable.push_back(request.is_repeatable);
    return link::Outcome{.failure = link::Failure::kNoReply, .tries = 1, .lost_a_reply = true};
  };
  Relay relay{transact, {}, {.allows_writes = true, .tell = [&](const std::string& line) { told = line; }}};
  for (const Address address : {kSd1Address, Address::unique(0x1F96000001), Address::polling(0)}) {
    static_cast<void>(relay.pass(make_request(address, 132, Bytes{1})));
  }
  EXPECT_THAT(repeatable, ElementsAre(true, false, false));
  EXPECT_THAT(told, HasSubstr("outcome is unknown"));
}

TEST(Relay, PassesOnlyWhatIsKnownToBeARead) {
  std::vector<int> passed;
  const auto transact = [&](const link::Request& request) {
    passed.push_back(stack::payload_of(request.frame).command);
    return link::Outcome{};
  };
  link::Frame expanded = make_request(kSd1Address, 1);
  expanded.expansion = {1};
  const std::vector requests{make_request(kSd1Address, 3),
                             make_request(kSd1Address, 6),
                             make_request(kSd1Address, 140),
                             make_request(kSd1Address, 77),
                             make_request(kSd1Address, 253),
                             make_request(kSd1Address, 31, Bytes{0, 6}),
                             expanded};
  for (const bool allows_writes : {false, true}) {
    Relay relay{transact, {}, {.allows_writes = allows_writes}};
    for (const link::Frame& request : requests) static_cast<void>(relay.pass(request));
  }
  EXPECT_THAT(passed, ElementsAre(3, /* and then with writes allowed: */ 3, 6, 140, 77, 253, 6, 1));
}

/// A HART-IP client that keeps all that it sends and receives, in the form that text2pcap reads.
class Client {
 public:
  Client(std::uint16_t port, Transport transport) : connection_(connect_to({"127.0.0.1", port}, transport, 60s)) {
    ask(hart_ip::Id::kInitiate, to_bytes(hart_ip::SessionTerms{.inactivity_time = 10min}));
  }

  hart_ip::Message next() {
    std::optional<hart_ip::Message> message;
    const auto has_come = [&] {
      const Bytes more = connection_->receive(1ms);
      if (!more.empty()) dump += "I 0 " + to_hex(more, " ") + '\n';
      unread_.insert(unread_.end(), more.begin(), more.end());
      return (message = hart_ip::take_message(unread_)).has_value();
    };
    if (!eventually(has_come) || !message) throw std::runtime_error("the bridge sent nothing");
    return *message;
  }
  hart_ip::Message ask(hart_ip::Id id, Bytes body = {}) {
    const Bytes request = to_bytes(hart_ip::Message{.id = id, .sequence = ++sequence_, .body = std::move(body)});
    dump += "O 0 " + to_hex(request, " ") + '\n';
    connection_->send(request);
    while (true) {
      if (hart_ip::Message message = next(); message.type != hart_ip::Type::kPublish) return message;
    }
  }
  /// The reply's status and data.
  std::string command(Address address, std::uint16_t number, const std::string& data = "") {
    const link::Frame request = make_request(address, number, data.empty() ? Bytes{} : parse_hex(data));
    return to_hex(
        link::parse_frame(ask(hart_ip::Id::kPassThrough, to_bytes(request)).body).value_or(link::Frame{}).data);
  }

  std::string dump;

 private:
  std::unique_ptr<Connection> connection_;
  Bytes unread_;
  std::uint16_t sequence_ = 0;
};

class Bridge : public ::testing::Test {
 protected:
  /// Waits for the bridge to say that it is ready, and returns the rest of what it said.
  static std::string after(const Job& bridge, const std::string& words) {
    const auto is_ready = [&] { return bridge.err().find(words) != std::string::npos && bridge.err().ends_with('\n'); };
    if (!eventually(is_ready)) throw std::runtime_error("the bridge did not start: " + bridge.err());
    return bridge.err().substr(bridge.err().find(words) + words.size());
  }
  static std::uint16_t port_of(const Job& bridge) { return std::stoi(after(bridge, "HART-IP on 127.0.0.1:")); }

  Shell shell;
};

TEST_F(Bridge, AHartIpClientFindsEveryDetectorAndWiresharkFollowsIt) {
  Job bridge = shell.start("exec hartwave bridge --loop sim --hart-ip 0");
  const std::uint16_t port = port_of(bridge);
  const Address server = Address::unique(0xFAFA000000U + port);
  const auto stalled = connect_to({"127.0.0.1", port}, Transport::kTcp, 60s);
  stalled->send(parse_hex(kInitiateHex + "0100"));
  connect_to({"127.0.0.1", port}, Transport::kTcp, 60s)->send(parse_hex(kInitiateHex + kPoll + kPoll));

  for (const Transport transport : {Transport::kTcp, Transport::kUdp}) {
    Client client{port, transport};
    EXPECT_THAT(client.command(Address::polling(0), 0), StartsWith("0000FEFAFA050701010804"));
    EXPECT_THAT(client.command(server, 20), StartsWith("00006861727477617665"));
    EXPECT_EQ(client.command(server, 74), "00000101400004000103");
    EXPECT_THAT(client.command(server, 84, "0001"), StartsWith("00000001000000DFDF9600006506"));
    EXPECT_THAT(client.command(server, 84, "0002"), StartsWith("000000020000605BE1B50000660773642D312D3200"));
    EXPECT_EQ(client.command(server, 84, "0004"), "0200");
    EXPECT_THAT(client.command(server, 75, "000003"), StartsWith("0000FEE1CE"));
    EXPECT_EQ(client.command(server, 75, "000009"), "0200");
    EXPECT_THAT(client.command(server, 77, "000005 82A1B5000066 0100"), StartsWith("0000000086A1B5000066010700"));
    EXPECT_THAT(client.command(server, 77, "000005 82A1B5000066 8C0101"), StartsWith("0000000086A1B50000668C0210"));
    EXPECT_THAT(client.command(kSd1Address, 140, "01"), StartsWith("10"));
    EXPECT_THAT(client.command(kSd1Address, 1), ::testing::EndsWith("A100000000"));
    EXPECT_EQ(client.command(Address::polling(9), 0), "");
    client.ask(hart_ip::Id::kKeepAlive);
    client.ask(hart_ip::Id::kClose);

    shell.write("session.txt", client.dump);
    shell.output_of(std::string{"text2pcap -D session.txt session.pcapng "} +
                    (transport == Transport::kTcp ? "-T" : "-u") + " 5094,40000");
    const std::string rows = shell.output_of(
        "tshark -r session.pcapng -Y 'hart_ip && !_ws.malformed' -T fields -e hart_ip.pt.rsp.expanded_device_type");
    EXPECT_EQ(std::ranges::count(rows, '\n'), std::ranges::count(client.dump, '\n'));
    EXPECT_THAT(rows, HasSubstr("0xfafa"));
  }
  EXPECT_THAT(refusal(shell.run("hartwave bridge --loop sim --hart-ip " + std::to_string(port))), HasSubstr("in use"));
  bridge.signal(SIGTERM);
  EXPECT_EQ(bridge.wait().status, 0);
  EXPECT_THAT(bridge.err(), HasSubstr("refused command 140"));
}

TEST_F(Bridge, OurGatewaySubscribesToBursts) {
  const Job bridge = shell.start("exec hartwave bridge --loop sim:transmitter --hart-ip 0 --allow-writes");
  const std::string loop = " --loop hart-ip:127.0.0.1:" + std::to_string(port_of(bridge));
  shell.output_of("hartwave send 109 burst_control=on --allow-writes --timeout 60" + loop);
  shell.write("gateway.toml", "version = 1\nmodule = [{ address = 0 }]\n");
  const Job gateway = shell.start("exec hartwave gateway gateway.toml --tcp 0 --journal j.db" + loop);
  EXPECT_TRUE(eventually([&] {
    return shell.run("sqlite3 -readonly j.db 'SELECT kind FROM frames'").out.find("burst") != std::string::npos;
  }));
}

TEST_F(Bridge, WithWritesAllowedADeviceCanBeMadeToBurstToEveryClient) {
  Job bridge = shell.start(
      "exec hartwave bridge --loop sim:transmitter --hart-ip 0 --pty modem --allow-writes --publish-to-all");
  const std::uint16_t port = port_of(bridge);
  Client over_tcp{port, Transport::kTcp};
  Client over_udp{port, Transport::kUdp};
  Job serial = shell.start("exec cat modem");
  shell.output_of("hartwave send 109 burst_control=on --allow-writes --timeout 60 --loop hart-ip:127.0.0.1:" +
                  std::to_string(port));

  for (Client* const client : {&over_tcp, &over_udp}) {
    const hart_ip::Message message = client->next();
    EXPECT_EQ(message.type, hart_ip::Type::kPublish);
    EXPECT_EQ(link::parse_frame(message.body).value_or(link::Frame{}).kind, link::FrameKind::kBurst);
  }
  EXPECT_TRUE(eventually([&] { return serial.out().starts_with("\xFF\xFF\xFF\xFF\xFF\x81"); }));
}

TEST_F(Bridge, ADetectorThatPowersUpLateAtAddressZeroIsFound) {
  shell.write("late.toml",
              "version = 1\n[[device]]\nsteps = [{ at = 0, action = 'power-off' }, { at = 5, action = 'power-on' }]");
  Job bridge = shell.start("exec hartwave bridge --loop sim:sec-5000 --scenario late.toml --hart-ip 0");
  Client client{port_of(bridge), Transport::kTcp};
  EXPECT_THAT(bridge.err(), HasSubstr("with 0 devices"));
  EXPECT_TRUE(eventually([&] { return client.command(Address::polling(0), 0).find("FEE1CE") == 4; }));
}

TEST_F(Bridge, PyserialGetsAnIdentityAcrossRepeatedOpens) {
  shell.output_of("ln -s left-by-a-crash modem");
  Job bridge = shell.start("exec hartwave bridge --loop sim --pty modem");
  after(bridge, "modem is at");
  shell.write("host.py", R"(import serial, sys
for request, size in zip(sys.argv[1::2], sys.argv[2::2]):
    with serial.Serial("modem", 1200, parity=serial.PARITY_ODD, timeout=60) as port:
        port.write(bytes.fromhex(request))
        print(port.read(int(size)).hex().upper())
)");
  const std::string preambles = "FFFFFFFFFF";
  const Strings replies = lines_of(shell.output_of(
      "/usr/bin/python3 host.py FFFFFF0282000080 34 "
      "FFFFFF0281000080FFFFFF0203000001 34 "  // A wrong check byte, and then a secondary master's request.
      "FFFFFF82A1B50000668C01017C 16"));      // A write.
  ASSERT_THAT(replies, ElementsAre(StartsWith(preambles + "0682001800"), StartsWith(preambles + "0603001800"),
                                   StartsWith(preambles + "86A1B50000668C0210")));
  EXPECT_THAT(pick(shell.output_of("hartwave explain --format json " + replies[0] + ' ' + replies[1]), "/profile"),
              ElementsAre("sd-1", "sec-5000"));

  EXPECT_THAT(refusal(shell.run("hartwave bridge --loop sim --pty modem")), HasSubstr("exists"));
  EXPECT_THAT(refusal(shell.run("hartwave bridge --loop sim --pty host.py")), HasSubstr("exists"));
  EXPECT_THAT(refusal(shell.run("hartwave bridge --loop sim")), HasSubstr("--pty, --hart-ip or both"));
  bridge.signal(SIGINT);
  const Outcome outcome = bridge.wait();
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, IsEmpty());
  EXPECT_FALSE(is_symlink(shell.path("modem")));
}

}  // namespace
}  // namespace hartwave::testing
