// Events on their way to Wireshark and to an MQTT broker, and packet captures on their way back.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <csignal>
#include <fstream>

#include "formats/hex.hpp"
#include "formats/pcap_encoder.hpp"
#include "logs/packet_analyser.hpp"
#include "stack/strings.hpp"
#include "support/events.hpp"

namespace hartwave::testing {
namespace {

using ::testing::AllOf;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

// A SEC-5000 is asked for its reading, and answers 1000 ppm.
const std::string kPacketRequest = "82A1CE0807060100E5";
const std::string kPacketReply = "86A1CE080706010700008B447A000053";

class Pcap : public ::testing::Test {
 protected:
  std::string out(const std::string& command) { return shell.output_of(command); }
  std::string decoded(const std::string& arguments) { return out("hartwave decode --format json " + arguments); }

  Shell shell;
};

TEST_F(Pcap, WiresharkShowsEveryFrameAtItsTime) {
  const std::string events = decoded("\"$CAPTURES/troubled-loop.wav\" --pcap out.pcap");
  const Strings rows = lines_of(
      out("tshark -r out.pcap -o ip.check_checksum:TRUE -Y 'hart_ip && !_ws.malformed && ip.checksum.status == 1' "
          "-T fields -e frame.time_epoch -e hart_ip.pt.command"));
  const Strings times = pick(events, "/time");
  const Strings integrity = pick(events, "/integrity");
  const Strings commands = pick(events, "/command");

  Strings shown;
  for (std::size_t event = 0; event < integrity.size(); ++event) {
    if (integrity[event] == "-") continue;
    const std::string& row = rows.at(shown.size());
    shown.push_back(row.substr(row.find('\t') + 1));
    EXPECT_NEAR(std::stod(row), std::stod(times[event]), 1e-4);
    EXPECT_EQ(shown.back(), integrity[event] == "ok" ? commands[event] : "");
  }
  EXPECT_EQ(shown.size(), rows.size());
  EXPECT_THAT(integrity, ::testing::Contains("damaged"));
}

TEST_F(Pcap, OnlyValidFramesShowValuesAndAllKeepTheirIntegrity) {
  {
    std::ofstream file{shell.path("out.pcap"), std::ios::binary};
    file << PcapEncoder::header();
    PcapEncoder encoder;
    const auto write = [&](link::Integrity integrity, std::vector<link::Problem> problems) {
      const link::HeardFrame heard{
          .integrity = integrity, .bytes = parse_hex(kPacketReply), .problems = std::move(problems)};
      file << encoder.record({.origin = Origin{.channel = 3}, .heard = heard});
    };
    write(link::Integrity::kOk, {});
    write(link::Integrity::kRepaired, {link::Problem::kParity});
    write(link::Integrity::kDamaged, {link::Problem::kFraming, link::Problem::kAmbiguous});
    write(link::Integrity::kOk, {link::Problem::kCrosstalk});
  }
  EXPECT_THAT(
      lines_of(out("tshark -r out.pcap -Y '!_ws.malformed' -T fields -e hart_ip.message_type -e hart_ip.pt.rsp.pv")),
      ElementsAre("1\t1000", "3\t", "3\t", "3\t"));
  const std::string events = without_states(decoded("out.pcap"));
  EXPECT_THAT(pick(events, "/integrity"), ElementsAre("ok", "repaired", "damaged", "ok"));
  EXPECT_THAT(pick(events, "/problems"),
              ElementsAre("[]", R"(["parity"])", R"(["framing","ambiguous"])", R"(["crosstalk"])"));
  EXPECT_THAT(pick(events, "/channel"), Each("3"));
  EXPECT_THAT(decoded("out.pcap --channel 1"), IsEmpty());
}

TEST_F(Pcap, DecodeKnowsACaptureByItsContentInFilesAndPipes) {
  const std::string heard = decoded("\"$CAPTURES/sd-1.wav\" --pcap out.pcap");
  const std::string read = decoded("out.pcap");
  for (const char* key : {"/bytes", "/tag", "/fields", "/channel"}) EXPECT_EQ(pick(read, key), pick(heard, key));
  EXPECT_NEAR(first_number(read, "/time"), first_number(heard, "/time"), 2e-4);

  out("editcap -F pcapng out.pcap misnamed.wav && cp \"$CAPTURES/sd-1.wav\" misnamed.pcap && mkfifo pipe");
  EXPECT_EQ(decoded("misnamed.wav"), read);
  EXPECT_EQ(decoded("misnamed.pcap"), heard);
  EXPECT_EQ(decoded("- < out.pcap"), read);
  EXPECT_EQ(out("hartwave decode misnamed.pcap --pcap - | hartwave decode - --format json"), read);
  EXPECT_EQ(out("cat out.pcap > pipe & hartwave decode pipe --format json"), read);
  EXPECT_EQ(ok_frames(out("cat misnamed.pcap > pipe & hartwave decode pipe --format json")), ok_frames(heard));
}

TEST_F(Pcap, DecodeFollowsASessionOnAnyPortAndLooksInsideCommand77) {
  shell.write("session.txt", R"(O 0 01 00 00 00 00 01 00 0D 01 00 00 75 30
O 0 01 00 03 00 00 02 00 1C 82 BA FA 00 00 01 4D 0B 00 00 05 82 A1 CE 08 07 06 01 00 65
I 0 01 01 03 00 00 02 00 24 86 BA FA 00 00 01 4D 13 00 00 00 00
I 0 86 A1 CE 08 07 06 01 07 00 00 8B 44 7A 00 00 CA
O 0 01 00 03 00 00 03 00 0D 02 80 00 00 83
)");
  for (const std::string hosts : {"-4 192.0.2.1,192.0.2.2", "-6 2001:db8::1,2001:db8::2"}) {
    out("text2pcap -D " + hosts + " -T 40000,6000 session.txt session.pcapng");
    const std::string events = without_states(decoded("session.pcapng"));
    EXPECT_THAT(pick(events, "/command"), ElementsAre("77", "1", "77", "1", "0"));
    EXPECT_THAT(pick(events, "/fields/pv/unit"), ElementsAre("-", "-", "-", "ppm", "-"));
    EXPECT_EQ(pick(events, "/problems").back(), R"(["check-byte"])");
  }
}

TEST_F(Pcap, NoOutputOverwritesAnInputAndNoFaultGoesUnsaid) {
  out("hartwave encode -o in.wav " + kPacketRequest + ' ' + kPacketReply +
      " && ln -s in.wav link && hartwave decode in.wav --pcap whole");
  const std::string before = shell.read("in.wav");
  EXPECT_THAT(refusal(shell.run("hartwave decode in.wav --pcap link")), HasSubstr("also an input"));
  EXPECT_THAT(refusal(shell.run("hartwave decode missing.wav --pcap in.wav")), HasSubstr("missing.wav"));
  EXPECT_THAT(refusal(shell.run("hartwave listen --pcap in.wav")), HasSubstr("no sound card"));
  EXPECT_EQ(shell.read("in.wav"), before);
  EXPECT_THAT(refusal(shell.run("hartwave decode in.wav --pcap both > both")), HasSubstr("a file of its own"));
  EXPECT_THAT(refusal(shell.run("hartwave decode in.wav --pcap /dev/full")), HasSubstr("No space"));

  const Outcome cut = shell.run("head -c -5 whole > cut && hartwave decode cut --format json");
  EXPECT_EQ(cut.status, 2);
  EXPECT_THAT(ok_frames(cut.out), ElementsAre(kPacketRequest));
  EXPECT_THAT(cut.err, HasSubstr("cannot read all of cut"));
}

TEST(Packets, AreFoundBehindEachLinkLayerAndNeverReadPastTheirEnd) {
  const Bytes payload{1, 2, 3};
  const Bytes ip = udp_packet({{192, 0, 2, 1}, 7}, {{192, 0, 2, 2}, 5094}, payload);
  for (const auto& [link, header] : {std::pair{LinkLayer::kEthernet, std::string(24, '0') + "810000050800"},
                                     {LinkLayer::kLoopback, "02000000"},
                                     {LinkLayer::kLinuxCooked, std::string(28, '0') + "0800"},
                                     {LinkLayer::kLinuxCooked2, "0800" + std::string(36, '0')}}) {
    const Bytes padded = parse_hex(header + to_hex(ip) + "0000");
    const Segment segment = unwrap_packet(link, padded).value_or(Segment{});
    EXPECT_EQ(to_hex(segment.payload), "010203");
    EXPECT_EQ(segment.destination.port, 5094);
    for (auto end = padded.begin(); end < padded.end() - 5; ++end) {
      EXPECT_FALSE(unwrap_packet(link, Bytes{padded.begin(), end}));
    }
  }
}

TEST(MessageStream, PutsTcpBackInOrderAndCarriesOnAfterALoss) {
  // Four keep-alives, at positions that wrap around.
  const Bytes bytes = parse_hex("0100020000010008 0100020000020008 0100020000030008 0100020000040008");
  MessageStream stream;
  const auto push = [&](std::uint32_t from, std::uint32_t to) {
    return stream
        .push({.transport = Transport::kTcp,
               .payload = ByteView{bytes}.subspan(from, to - from),
               .position = UINT32_MAX - 6 + from},
              Time{})
        .messages;
  };
  const auto numbered = [](int sequence) {
    return ::testing::Field(&MessageStream::TimedMessage::message,
                            ::testing::Field(&hart_ip::Message::sequence, sequence));
  };
  EXPECT_THAT(push(0, 5), IsEmpty());
  EXPECT_THAT(push(10, 18), IsEmpty());
  EXPECT_THAT(push(3, 10), ElementsAre(numbered(1), numbered(2)));
  EXPECT_THAT(push(0, 16), IsEmpty());
  EXPECT_THAT(push(24, 32), IsEmpty());
  EXPECT_THAT(stream.skip_gaps().messages, ElementsAre(numbered(4)));
}

/// A client that polls over TCP, as text2pcap reads it: a request at each second, and its reply.
std::string polling_session(int count) {
  std::string text;
  for (int i = 0; i < count; ++i) {
    text += fmt::format("O 00:00:{:02}.0 0 {}\n", i, to_hex(parse_hex("01000300 0001 0011" + kPacketRequest), " "));
    text += fmt::format("I 00:00:{:02}.5 0 {}\n", i, to_hex(parse_hex("01010300 0001 0018" + kPacketReply), " "));
  }
  return text;
}

class Capture : public Pcap {
 protected:
  void capture(const std::string& text, const std::string& transport = "-T") {
    shell.write("session.txt", text);
    out("TZ=UTC text2pcap -F pcap -D -t %H:%M:%S.%f " + transport + " 5094,40000 session.txt whole.pcap");
  }
};

TEST_F(Capture, AfterALostPacketEachFrameKeepsItsTimeAndTheLossIsNamed) {
  capture(polling_session(4));
  const std::string events = without_states(out("editcap whole.pcap - 4 | hartwave decode - --format json"));
  EXPECT_THAT(pick(events, "/time"), ElementsAre("0.0", "0.5", "1.0", "2.0", "2.0", "2.5", "3.0", "3.5"));
  EXPECT_THAT(pick(events, "/code"), ::testing::Contains("dropout"));
  EXPECT_THAT(pick(events, "/retry"), Each("-"));
  // Only the client's acknowledgements show that there were more replies.
  EXPECT_THAT(out("editcap whole.pcap - 4 6 8 | hartwave decode -"), HasSubstr("The capture lost 24 bytes"));
}

TEST_F(Capture, IsNotWellWhileRequestsLackReplies) {
  const auto verdicts = [&](const std::string& packets) {
    out("rm -f j.db && editcap -r whole.pcap part.pcap " + packets);
    return Strings{out("hartwave decode part.pcap --alarm-at 2000 --journal j.db"), out("hartwave history j.db")};
  };
  const auto doubts = [](const std::string& line) {
    return Each(AllOf(HasSubstr(line), Not(HasSubstr("Nothing wrong"))));
  };
  capture(polling_session(5), "-u");
  EXPECT_THAT(verdicts("1-3 5 7 9"), doubts("No reply was heard to 3 requests."));
  EXPECT_THAT(verdicts("1-3 5-10"), doubts("No reply was heard to 1 request."));
  EXPECT_THAT(verdicts("1 3"), doubts("No device was heard."));
  // It may begin and end between a request and its reply.
  EXPECT_THAT(verdicts("2-9"), Each(HasSubstr("Nothing wrong")));
}

TEST_F(Capture, MayBeginWithAKeepAliveOrInsideAMessage) {
  for (const std::string stray : {"00", "01", "07 06 01 00 E5"}) {
    capture("O 00:00:00.0 0 " + stray + '\n' + polling_session(2));
    EXPECT_THAT(pick(without_states(decoded("whole.pcap")), "/bytes"),
                ElementsAre(kPacketRequest, kPacketReply, kPacketRequest, kPacketReply))
        << stray;
  }
}

TEST_F(Capture, WithNoFramesSaysWhatItHoldsInstead) {
  capture(polling_session(3));
  EXPECT_THAT(out("editcap -s 64 whole.pcap - | hartwave decode -"),
              HasSubstr("6 packets were cut by the capture's snap length of 64"));
  EXPECT_THAT(out("editcap -s 30 whole.pcap - | hartwave decode -"),
              HasSubstr("has 6 packets, but no whole TCP or UDP header"));
  EXPECT_THAT(out("hartwave decode whole.pcap --channel 2"), HasSubstr("6 frames in 2.5 s, but none matches"));

  const std::string request = "O 00:00:00.0 0 02 00 00 00 00 01 00 0D 01 00 00 75 30\n";
  capture(request + request, "-u");
  EXPECT_THAT(out("hartwave decode whole.pcap"), HasSubstr("2 session requests for HART-IP version 2 went unanswered"));
  capture(
      request +
      "I 00:00:00.1 0 02 01 00 00 00 01 00 0D 01 00 00 75 30\nO 00:00:00.2 0 16 03 03 00 04 AA BB CC DD EE FF 11 22\n");
  EXPECT_THAT(out("hartwave decode whole.pcap"), HasSubstr("version 2 encrypts"));
}

TEST(PacketAnalyser, ForgetsIdleSessionsAndKeepsABusyOne) {
  std::size_t frames = 0;
  PacketAnalyser analyser{
      {}, {}, [&](const Event& event) { frames += std::holds_alternative<FrameEvent>(event) ? 1 : 0; }};
  const auto push = [&](std::uint16_t port, const std::string& hex) {
    analyser.push({}, LinkLayer::kRawIp, udp_packet({{10, 0, 0, 1}, port}, {{10, 0, 0, 2}, 6000}, parse_hex(hex)));
  };
  constexpr std::size_t kClients = 4 * PacketAnalyser::kMaxFlows;
  for (std::size_t client = 0; client < kClients; ++client) {
    push(10000 + client, "01000000 0001 000D 01 00007530");
    push(10000, "01000300 0001 0011" + kPacketRequest);
  }
  EXPECT_EQ(frames, kClients);
  EXPECT_LE(analyser.remembered(), 2 * PacketAnalyser::kMaxFlows);
}

TEST(LivePcap, ListenFeedsAPipeAsFramesHappenWithTodaysDate) {
  Shell shell;
  const VirtualLoop loop{shell};
  shell.output_of("mkfifo pipe && hartwave encode -o sent.wav " + kPacketRequest + ' ' + kPacketReply);
  const std::time_t began = std::time(nullptr);
  Job reader = shell.start("tee copy.pcap < pipe | hartwave decode - --format json");
  Job listen = shell.start("exec hartwave listen --pcap pipe --record live.wav");
  ASSERT_TRUE(eventually([&] { return shell.read("live.wav").size() > 10'000; })) << listen.err();

  shell.output_of("paplay --latency-msec=2000 sent.wav");
  EXPECT_TRUE(eventually([&] { return reader.out().find(kPacketReply) != std::string::npos; }));
  listen.signal(SIGTERM);
  EXPECT_EQ(listen.wait().status, 0);
  EXPECT_THAT(ok_frames(reader.wait().out), ElementsAre(kPacketRequest, kPacketReply));
  const double date_s = std::stod(shell.output_of("tshark -r copy.pcap -c 1 -T fields -e frame.time_epoch"));
  EXPECT_THAT(date_s, AllOf(::testing::Ge(began), ::testing::Le(std::time(nullptr) + 2)));
}

}  // namespace
}  // namespace hartwave::testing
