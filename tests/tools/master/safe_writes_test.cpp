// No write surprises a detector.
#include <gmock/gmock.h>

#include <csignal>

#include "io/place.hpp"
#include "support/events.hpp"
#include "support/hart_ip_server.hpp"

namespace hartwave::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

class SafeWrites : public ::testing::Test {
 protected:
  Outcome restore(const std::string& flags = "") {
    return shell.run("hartwave settings restore saved.toml --allow-writes --loop sim:sd-1 " + flags);
  }

  Shell shell;
};

TEST_F(SafeWrites, ANewPollingAddressLeavesTheCurrentOnAndMustBeFree) {
  const std::string send = "hartwave send 6 --allow-writes --loop sim:sd-1@0,sd-1@2 polling_address=";
  EXPECT_THAT(shell.output_of(send + "1"), ::testing::ContainsRegex("loop current mode +enabled"));
  const Outcome taken = shell.run(send + "2");
  EXPECT_EQ(taken.status, 1);
  EXPECT_THAT(taken.err, HasSubstr("another device answers at polling address 2"));
  EXPECT_THAT(shell.run(send + "1 loop_current_mode=disabled").err, HasSubstr("stays at 4 mA"));
}

TEST_F(SafeWrites, AnAlarmPointMustBeANumber) {
  for (const std::string value : {"nan", "\"NaN\"", "inf"}) {
    shell.output_of("hartwave settings save - --loop sim:sd-1 | sed 's/^alarm_point = 25/alarm_point = " + value +
                    "/' > saved.toml");
    const Outcome outcome = restore();
    EXPECT_EQ(outcome.status, 2) << value;
    EXPECT_THAT(outcome.err, HasSubstr("alarm_point takes a number"));
  }
  EXPECT_THAT(refusal(shell.run("hartwave send 134 alarm_point=NaN --allow-writes --loop sim:sd-1")),
              HasSubstr("takes a number"));
}

TEST_F(SafeWrites, ASpareThatIsSetUpDifferentlyIsRefused) {
  shell.output_of("hartwave settings save saved.toml --loop sim:sd-1");
  shell.write("spare.toml", "version = 1\n[[device]]\nsettings = { upper_range_value = 50, calibration_curve = 7 }\n");
  EXPECT_THAT(refusal(restore("--other-unit --scenario spare.toml")),
              AllOf(HasSubstr("upper_range_value is 50, not 100"), HasSubstr("calibration_curve is 7")));
  EXPECT_EQ(shell.run("hartwave settings diff saved.toml --loop sim:sd-1 --scenario spare.toml").status, 1);
  EXPECT_EQ(restore().status, 0);
}

TEST_F(SafeWrites, AFileOfVersion1GoesIntoItsOwnUnitAndIntoAnotherOnceItSaysWhatMustMatch) {
  const auto write_file = [&](const std::string& id, const std::string& more) {
    shell.write("saved.toml", "version = 1\n[device]\ndevice_type = 0xE1B5\ndevice_id = " + id +
                                  "\nmeasures_in = '%LEL'\n[settings]\nalarm_point = 20\n" + more);
  };
  write_file("0x64", "");
  EXPECT_THAT(restore().out, HasSubstr("1 setting was written"));
  write_file("0x65", "");
  const std::string message = refusal(restore("--other-unit"));
  std::string lines = message.substr(message.rfind(": ") + 2);
  std::ranges::replace(lines, ',', '\n');
  write_file("0x65", "[must_match]\n" + lines);
  EXPECT_THAT(restore("--other-unit").out, HasSubstr("1 setting was written"));
}

TEST_F(SafeWrites, SettingsSayWhenADetectorIsNotInService) {
  shell.write("plan.toml", "version = 1\n[[device]]\nsettings = { inhibit = 'on' }\n");
  for (const std::string verb : {"save", "diff", "restore"}) {
    const std::string command = "hartwave settings " + verb + " saved.toml --loop sim:sd-1";
    EXPECT_THAT(shell.run(command + " --scenario plan.toml").err, HasSubstr("is not in service. It is inhibited"))
        << verb;
    EXPECT_THAT(shell.run(command).err, Not(HasSubstr("not in service"))) << verb;
  }
}

TEST_F(SafeWrites, ALoopThatGoesDuringTheReadBackLeavesTheOutcomeUnknown) {
  stack::SimulatedDevice device{*stack::built_in_profile("sd-1"), 0};
  const auto answer = [&](const link::Frame& request) -> std::optional<link::Frame> {
    if (request.command == 133 || request.command == 134) return std::nullopt;
    return device.answer(request, Time{}).value().reply;
  };
  std::optional<HartIpServer> server{std::in_place, HartIpServer::Habits{.device = answer}};
  Job send = shell.start("exec hartwave send 134 alarm_point=20 --allow-writes --retries 0 --timeout 2 --loop " +
                         server->loop());
  ASSERT_TRUE(eventually([&] { return std::ranges::count(server->commands(), 133) > 0; }));
  server.reset();
  EXPECT_THAT(send.wait().err, HasSubstr("outcome"));
}

// The rule goes by the name alone, so no connection is needed to test it.
TEST_F(SafeWrites, OnlyAServerOnThisComputerIsUsedUnasked) {
  for (const char* const host : {"127.0.0.1", "127.8.0.1", "LocalHost", "::1"})
    EXPECT_EQ(HartIpPlace{{host}}.risk(), "") << host;
  for (const char* const host : {"plant-7", "192.0.2.1", "127.example", "::2"})
    EXPECT_THAT(HartIpPlace{{host}}.refusal(), AllOf(HasSubstr("factory reset"), HasSubstr("--insecure"))) << host;
}

TEST_F(SafeWrites, EachCommandKeepsThatRule) {
  // This is loopback too, in a spelling that the rule does not know.
  HartIpServer server{{}};
  const std::string loop = " --loop hart-ip:[::ffff:127.0.0.1]" + server.loop().substr(server.loop().rfind(':'));
  for (const char* const command :
       {"read", "scan", "listen", "gateway --tcp 0", "bridge --hart-ip 0", "settings save -"})
    EXPECT_THAT(refusal(shell.run(std::string{"hartwave "} + command + loop)), HasSubstr("--insecure")) << command;
  EXPECT_TRUE(server.received().empty());
}

TEST_F(SafeWrites, AServerThatStaysSilentMayNeedVersion2) {
  const Job server = shell.start(R"(exec python3 -uc 'import socket, time
s = socket.create_server(("127.0.0.1", 0)); print(s.getsockname()[1]); time.sleep(600)')");
  ASSERT_TRUE(eventually([&] { return server.out().ends_with('\n'); }));
  EXPECT_THAT(refusal(shell.run("hartwave read --loop hart-ip:127.0.0.1:" + server.out())), HasSubstr("version 2"));
}

}  // namespace
}  // namespace hartwave::testing
