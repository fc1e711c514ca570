// --mqtt, against a real mosquitto and its own subscriber.
#include <gmock/gmock.h>

#include <csignal>
#include <set>

#include "mqtt/backlog.hpp"
#include "support/events.hpp"

namespace hartwave::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

class Mqtt : public ::testing::Test {
 protected:
  void start_broker(const std::string& settings = "allow_anonymous true\n") {
    shell.write("broker.conf", "listener " + port + " 127.0.0.1\npersistence true\n" + settings);
    const std::string command =
        "echo user $(id -un) >> broker.conf; PATH=$PATH:/usr/sbin exec mosquitto -c broker.conf";
    // A job cannot be moved, so std::make_unique cannot take it.
    broker.reset(new Job(shell.start(command)));  // NOLINT(modernize-make-unique)
    ASSERT_TRUE(eventually([&] { return broker->err().find("running") != std::string::npos; })) << broker->err();
  }
  [[nodiscard]] std::string subscriber(const std::string& flags) const {
    return "mosquitto_sub -h 127.0.0.1 -p " + port + " -q 1 " + flags;
  }
  std::string retained(const std::string& topic) { return shell.run(subscriber("-C 1 -W 20 -t " + topic)).out; }

  Shell shell;
  const std::string port =
      lines_of(
          shell.output_of(
              R"(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')"))
          .at(0);
  std::unique_ptr<Job> broker;
};

TEST_F(Mqtt, ABrokerThatIsStoppedAndStartedGetsEveryEventInOrder) {
  start_broker();
  const std::string session = subscriber("-c -i control-room -t plant/north/events");
  shell.output_of(session + " -E");
  Job reader = shell.start("exec hartwave read --loop sim:sd-1 --every 0.6 --format json --mqtt 127.0.0.1:" + port +
                           "/plant/north");
  const auto waits_for_more = [&] {
    const std::size_t count = lines_of(reader.out()).size();
    return eventually([&] { return lines_of(reader.out()).size() > count + 4; });
  };
  ASSERT_TRUE(waits_for_more());
  broker->signal(SIGTERM);
  broker->wait();
  ASSERT_TRUE(eventually([&] { return reader.err().find("The events wait") != std::string::npos; }));
  ASSERT_TRUE(waits_for_more());
  start_broker();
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
  EXPECT_EQ(retained("plant/north/status"), "offline\n");
  EXPECT_THAT(pick(retained("plant/north/devices/1/21B5000064"), "/state"), ElementsAre("unknown"));
}

TEST_F(Mqtt, AStateIsRetainedIsNeverClearInASilenceAndAKillLeavesTheWill) {
  start_broker();
  shell.write("plan.toml",
              "version = 1\n[[device]]\nsettings = { tag = 'A/#', alarm_delay = 0 }\n"
              "steps = [{ at = 5, level = 60 }, { at = 8, action = 'power-off' }]\n");
  const Job states = shell.start("exec " + subscriber("-t 'p/devices/#'"));
  ASSERT_TRUE(eventually([&] { return broker->err().find("New client") != std::string::npos; }));
  Job reader = shell.start(
      "exec hartwave read --loop sim:sd-1 --scenario plan.toml --every 1 --mqtt mqtt://127.0.0.1:" + port + "/p");
  ASSERT_TRUE(eventually([&] { return states.out().find(R"("state":"unknown")") != std::string::npos; }))
      << states.out();
  EXPECT_THAT(states.out(), AllOf(HasSubstr(R"("state":"clear")"), HasSubstr(R"("state":"alarm")")));
  const std::string state = retained("p/devices/1/21B5000064");
  EXPECT_THAT(pick(state, "/alarm"), ElementsAre("true"));
  EXPECT_THAT(pick(state, "/readings/pv/value"), ElementsAre("60.0"));
  EXPECT_THAT(pick(state, "/utc"), ElementsAre(HasSubstr("Z")));
  EXPECT_EQ(retained("p/status"), "online\n");
  reader.signal(SIGKILL);
  EXPECT_TRUE(eventually([&] { return retained("p/status") == "offline\n"; }));
}

TEST_F(Mqtt, AStateThatAKilledRunLeftIsUnknownOnceTheNextIsOnline) {
  start_broker();
  const std::string flags = " --every 1 --mqtt 127.0.0.1:" + port + "/p";
  const auto state = [&](const std::string& key) { return pick(retained("p/devices/1/21B5000064"), key).at(0); };
  Job first = shell.start("exec hartwave read --loop sim:sd-1" + flags);
  ASSERT_TRUE(eventually([&] { return state("/state") == "clear"; }));
  first.signal(SIGKILL);
  ASSERT_TRUE(eventually([&] { return retained("p/status") == "offline\n"; }));
  const Job second = shell.start("exec hartwave read --loop sim:sec-5000" + flags);
  ASSERT_TRUE(eventually([&] { return retained("p/status") == "online\n"; }));
  EXPECT_EQ(state("/state"), "unknown");
  EXPECT_EQ(state("/alarm"), "null");
}

TEST_F(Mqtt, TakesTlsAndAPasswordThatIsNotOnTheCommandLine) {
  shell.output_of(R"(
    for name in broker stranger; do
      openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=$name \
        -addext subjectAltName=IP:127.0.0.1 -keyout $name.key -out $name.pem
    done
    mosquitto_passwd -c -b users tap 'open sesame'; printf 'open sesame\r\n' > secret)");
  start_broker("certfile broker.pem\nkeyfile broker.key\npassword_file users\n");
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

}  // namespace
}  // namespace hartwave::testing
