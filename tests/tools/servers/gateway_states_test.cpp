// The gateway's state registers, through a libmodbus client.
#include <gmock/gmock.h>

#include <csignal>

#include "support/events.hpp"
#include "support/gateway.hpp"

namespace hartwave::testing {
namespace {

using ::testing::HasSubstr;

TEST(GatewayStates, ShowAQuietAlarmAndRunOutWhenPollingIsSwitchedOff) {
  Shell shell;
  shell.write("gateway.toml",
              "version = 1\n[hart]\ninterval_ms = 75\n[[module]]\naddress = 1\n[[module]]\naddress = "
              "2\n[[module]]\naddress = 3\n");
  shell.write(
      "plan.toml",
      "version = 1\n[[device]]\nprofile = 'observer-i'\nmore_status = false\nsteps = [{ at = 0, level = 110 }]\n");
  RunningGateway gateway{shell,
                         "gateway.toml --loop sim:observer-i@1,sd-1@2,sec-5000@3 --scenario plan.toml --journal j.db"};
  const ModbusClient client{gateway.port()};
  const auto comes_to_show = [&](const Registers& states) {
    return eventually([&] { return client.inputs(1500, 4) == states; });
  };
  ASSERT_TRUE(comes_to_show({3, 1, 2, 0})) << gateway.job().out();
  client.write(501, {0});
  EXPECT_TRUE(comes_to_show({0, 0, 0, 0})) << gateway.job().out();
  gateway.job().signal(SIGINT);
  EXPECT_EQ(gateway.job().wait().status, 0);
  EXPECT_EQ(shell.output_of("sqlite3 j.db 'SELECT DISTINCT command FROM frames ORDER BY 1'"), "0\n3\n48\n163\n");
  EXPECT_THAT(shell.output_of("hartwave history j.db"), HasSubstr("It was in alarm when that was last known."));
}

TEST(GatewayStates, ADetectorThatComesUpLateGetsItsOwnRegisters) {
  Shell shell;
  shell.write("gateway.toml", "version = 1\n[hart]\ninterval_ms = 75\ntimeout_ms = 305\nlast_scanned_address = 2\n");
  shell.write("plan.toml",
              "version = 1\n[[device]]\naddress = 1\nsteps = [{ at = 0, action = 'power-off' }, { at = 3, action = "
              "'power-on' }]\n");
  RunningGateway gateway{shell, "gateway.toml --loop sim:sec-5000@1,sd-1@2 --scenario plan.toml"};
  const ModbusClient client{gateway.port()};
  EXPECT_TRUE(eventually([&] { return client.inputs(1500, 3) == Registers{0, 2, 1}; })) << gateway.job().err();
}

}  // namespace
}  // namespace hartwave::testing
