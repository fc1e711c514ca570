// --mqtt, against a real mosquitto and its own subscriber.
#include <gmock/gmock.h>

#include <csignal>
#include <set>

#include "mqtt/backlog.hpp"
#include "support/broker.hpp"

namespace hartwave::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

class Mqtt : public ::testing::Test {
 protected:
  Shell shell;
  Broker broker{shell};
  const std::string port = broker.port();
};

TEST_F(Mqtt, ABrokerThatIsStoppedAndStartedGetsEveryEventInOrder) {
  broker.start();
  const std::string session = broker.subscriber("-c -i control-room -t plant/north/events");
  shell.output_of(session + " -E");
  Job reader = shell.start("exec hartwave read --loop sim:sd-1 --every 0.6 --format json --mqtt 127.0.0.1:" + port +
                           "/plant/north");
  const auto waits_for_more = [&] {
    const std::size_t count = lines_of(reader.out()).size();
    return eventually([&] { return lines_of(reader.out()).size() > count + 4; });
  };
  ASSERT_TRUE(waits_for_more());
  broker.job().signal(SIGTERM);
  broker.job().wait();
  ASSERT_TRUE(eventually([&] { return reader.err().find("Events are queued") != std::string::npos; }));
  ASSERT_TRUE(waits_for_more());
  broker.start();
  ASSERT_TRUE(eventually([&] { return reader.err().find("is back") != std::string::npos; }));
  reader.signal(SIGINT);
  const Outcome outcome = reader.wait();
  EXPECT_EQ(outcome.status, 0) << outcome.err;

  const Job control_room = shell.start("exec " + session);
  const Strings sent = lines_of(outcome.out);
  ASSERT_TRUE(eventually([&] { return control_room.out().find(sent.back()) != std::string::npos; }));
  // One that was on its way when the broker stopped may come twice.
  Strings got = lines_of(control_room.out());
  std::set<std::string> seen;
  std::erase_if(got, [&](const std::string& line) { return !seen.insert(line).second; });
  EXPECT_EQ(got, sent);
  EXPECT_EQ(broker.retained("plant/north/status"), "offline\n");
  EXPECT_THAT(pick(broker.retained("plant/north/devices/1/21B5000064"), "/state"), ElementsAre("unknown"));
}

TEST_F(Mqtt, AStateIsRetainedIsNeverClearInASilenceAndAKillLeavesTheWill) {
  broker.start();
  shell.write("plan.toml",
              "version = 1\n[[device]]\nsettings = { tag = 'A/#', alarm_delay = 0 }\n"
              "steps = [{ at = 5, level = 60 }, { at = 8, action = 'power-off' }]\n");
  const Job states = shell.start("exec " + broker.subscriber("-t 'p/devices/#'"));
  ASSERT_TRUE(eventually([&] { return broker.job().err().find("New client") != std::string::npos; }));
  Job reader = shell.start(
      "exec hartwave read --loop sim:sd-1 --scenario plan.toml --every 1 --mqtt mqtt://127.0.0.1:" + port + "/p");
  ASSERT_TRUE(eventually([&] { return states.out().find("It does not answer") != std::string::npos; })) << states.out();
  EXPECT_THAT(states.out(), AllOf(HasSubstr(R"("state":"clear")"), HasSubstr(R"("state":"alarm")")));
  const std::string state = broker.retained("p/devices/1/21B5000064");
  EXPECT_THAT(pick(state, "/alarm"), ElementsAre("true"));
  EXPECT_THAT(pick(state, "/readings/pv/value"), ElementsAre("60.0"));
  EXPECT_THAT(pick(state, "/utc"), ElementsAre(HasSubstr("Z")));
  EXPECT_EQ(broker.retained("p/status"), "online\n");
  reader.signal(SIGKILL);
  EXPECT_TRUE(eventually([&] { return broker.retained("p/status") == "offline\n"; }));
}

TEST_F(Mqtt, AStateThatAKilledRunLeftIsUnknownOnceTheNextIsOnline) {
  broker.start();
  const std::string flags = " --every 1 --mqtt 127.0.0.1:" + port + "/p";
  const auto state = [&](const std::string& key) { return pick(broker.retained("p/devices/1/21B5000064"), key).at(0); };
  Job first = shell.start("exec hartwave read --loop sim:sd-1" + flags);
  ASSERT_TRUE(eventually([&] { return state("/state") == "clear"; }));
  first.signal(SIGKILL);
  ASSERT_TRUE(eventually([&] { return broker.retained("p/status") == "offline\n"; }));
  const Job second = shell.start("exec hartwave read --loop sim:sec-5000" + flags);
  ASSERT_TRUE(eventually([&] { return broker.retained("p/status") == "online\n"; }));
  EXPECT_EQ(state("/state"), "unknown");
  EXPECT_EQ(state("/alarm"), "null");
}

TEST_F(Mqtt, AClearSaysWhenItRunsOutAndDoesNotOutliveThatOnTheBroker) {
  broker.start();
  Job reader = shell.start("exec hartwave read --loop sim:sd-1 --every 1 --mqtt 127.0.0.1:" + port + "/p");
  std::string state;
  ASSERT_TRUE(eventually([&] {
    state = broker.retained("p/devices/1/21B5000064");
    return pick(state, "/state").at(0) == "clear" && first_number(state, "/until") - first_number(state, "/time") < 15;
  }));
  EXPECT_GT(pick(state, "/until_utc").at(0), pick(state, "/utc").at(0));
  // A program that hangs says no goodbye, and its broker does not yet miss it.
  reader.signal(SIGSTOP);
  EXPECT_TRUE(eventually([&] { return shell.run(broker.subscriber("-C 1 -W 1 -t 'p/devices/#'")).out.empty(); }));
}

TEST_F(Mqtt, AnAlarmStaysWhenTheMasterChangesFromShortFramesToLong) {
  broker.start();
  const std::string alarm = "0680300400100004A6 ";
  shell.output_of("hartwave encode 02803000B2 " + alarm +
                  "0280000082 068000180010FEE1B50507010108000000640501000000605B605B014F 82A1B50000640300F1 "
                  "86A1B500006403100010410F5C29A141F800002041C800007F -o loop.wav && "
                  "hartwave decode loop.wav --profile sd-1 --mqtt 127.0.0.1:" +
                  port + "/p");
  const std::string states = shell.run(broker.subscriber("-W 1 -t 'p/devices/#'")).out;
  EXPECT_THAT(pick(states, "/address"), ElementsAre("21B5000064"));
  EXPECT_THAT(pick(states, "/alarm"), ElementsAre("true"));
  EXPECT_THAT(pick(states, "/episodes/0"), ElementsAre("alarm"));
}

TEST_F(Mqtt, TakesTlsAndAPasswordThatIsNotOnTheCommandLine) {
  shell.output_of(R"(
    for name in broker stranger; do
      openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=$name \
        -addext subjectAltName=IP:127.0.0.1 -keyout $name.key -out $name.pem
    done
    mosquitto_passwd -c -b users tap 'open sesame'; printf 'open sesame\r\n' > secret)");
  broker.start("certfile broker.pem\nkeyfile broker.key\npassword_file users\n");
  const auto publish = [&](const std::string& flags, const std::string& password = "wrong") {
    return shell.run("HARTWAVE_MQTT_PASSWORD='" + password +
                     "' hartwave decode \"$CAPTURES/sd-1.wav\" --mqtt mqtts://tap@127.0.0.1:" + port + ' ' + flags);
  };
  EXPECT_EQ(publish("--mqtt-ca broker.pem --mqtt-password-file secret").err, "");
  EXPECT_EQ(publish("--mqtt-ca broker.pem", "open sesame").err, "");
  EXPECT_THAT(publish("--mqtt-ca broker.pem").err, HasSubstr("not authorised"));
  EXPECT_THAT(publish("--mqtt-ca stranger.pem", "open sesame").err, HasSubstr("certificate"));
  EXPECT_THAT(publish("", "open sesame").err, HasSubstr("certificate"));
  EXPECT_THAT(refusal(shell.run("hartwave decode x.wav --mqtt tap:sesame@127.0.0.1")),
              AllOf(HasSubstr("--mqtt-password-file"), Not(HasSubstr("sesame"))));
}

TEST(MqttBacklog, IsBoundedAndKeepsAnEpisodeThroughAnyNumberOfFrames) {
  Backlog backlog;
  backlog.add("episode", false);
  for (int frame = 0; frame < 20; ++frame) backlog.add(std::string(1'000'000, static_cast<char>('a' + frame)), true);
  EXPECT_EQ(backlog.dropped(), 8);
  EXPECT_EQ(backlog.take(), "episode");
  EXPECT_EQ(backlog.take().front(), 'i');
}

TEST_F(Mqtt, MessagesThatTheBrokerDeniesAreNotDelivered) {
  shell.write("rights", "topic readwrite plant/status\ntopic readwrite plant/devices/#\n");
  broker.start("allow_anonymous true\nacl_file rights\n");
  const Outcome outcome = shell.run("hartwave decode $CAPTURES/sd-1.wav --mqtt 127.0.0.1:" + port + "/plant");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("it refuses messages under the topic plant/ (Not authorized)"));
}

TEST_F(Mqtt, TwoWithOneTopicAreToldTheCause) {
  broker.start();
  const std::string command = "exec hartwave read --loop sim:sd-1 --every 1 --mqtt 127.0.0.1:" + port;
  const Job first = shell.start(command);
  const Job second = shell.start(command);
  EXPECT_TRUE(eventually([&] {
    return (first.err() + second.err()).find("Another hartwave may be using the topic") != std::string::npos;
  })) << first.err();
}

TEST_F(Mqtt, ABrokerWithoutVersion5RetainsNoClear) {
  broker.start();
  // It answers version 5 as an old broker does, and passes all else on.
  shell.write("old.py", R"(import select, socket, sys
server = socket.create_server(("127.0.0.1", 0))
print(server.getsockname()[1], flush=True)
while True:
    client = server.accept()[0]
    data = client.recv(4096)
    if b"MQTT\x05" in data:
        client.send(b"\x20\x02\x00\x01")
        continue
    source, broker = client, socket.create_connection(("127.0.0.1", sys.argv[1]))
    while data:
        (broker if source is client else client).sendall(data)
        source = select.select([client, broker], [], [])[0][0]
        data = source.recv(4096)
)");
  const Job old = shell.start("exec python3 old.py " + port);
  ASSERT_TRUE(eventually([&] { return old.out().ends_with('\n'); }));
  const Job reader = shell.start(
      "exec hartwave read --loop sim:sd-1 --every 0.6 --mqtt 127.0.0.1:" + lines_of(old.out()).at(0) + "/plant");
  const Job watcher = shell.start("exec " + broker.subscriber("-t plant/devices/#"));
  ASSERT_TRUE(eventually([&] { return watcher.out().find(R"("state":"clear")") != std::string::npos; }))
      << reader.err();
  EXPECT_EQ(shell.run(broker.subscriber("--retained-only -W 20 -t plant/devices/#")).out, "");
}

}  // namespace
}  // namespace hartwave::testing
