#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>
#include <regex>

#include "hartwave/stack/host.hpp"
#include "support/events.hpp"
#include "support/hart_ip_server.hpp"

namespace hartwave::testing {
namespace {

using link::Frame;
using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

/// A simulated device behind a HART-IP server, which outlasts each command.
class Bench {
 public:
  /// `tamper` may change or drop each reply.
  explicit Bench(
      const std::string& profile, unsigned address = 0,
      const std::function<void(std::optional<Frame>&)>& tamper = [](std::optional<Frame>& /*reply*/) {})
      : device_(*stack::built_in_profile(profile), address), server_({.device = [this, tamper](const Frame& request) {
          const auto answer = device_.answer(request, Time{});
          std::optional<Frame> reply = answer ? std::optional{answer->reply} : std::nullopt;
          if (reply) tamper(reply);
          // What a server says for a device that it has not heard.
          Frame silence = request;
          silence.kind = link::FrameKind::kReply;
          silence.data = {0x84, 0};
          return reply.value_or(silence);
        }}) {}

  [[nodiscard]] std::string loop() const { return " --timeout 30 --loop " + server_.loop(); }

  /// The commands so far that are not reads.
  [[nodiscard]] std::vector<int> writes() {
    std::vector<int> commands = server_.commands();
    std::erase_if(commands, [&](int number) { return !stack::needs_consent(&device_.profile(), number); });
    return commands;
  }

 private:
  stack::SimulatedDevice device_;
  HartIpServer server_;
};

class Settings : public ::testing::Test {
 protected:
  Outcome run(const std::string& arguments, const Bench& bench) {
    return shell.run("hartwave " + arguments + bench.loop());
  }

  void edit(const std::string& key, const std::string& value) {
    const std::string text = shell.read("saved.toml");
    const std::string edited =
        std::regex_replace(text, std::regex{"\n" + key + " = [^\n]*"}, "\n" + key + " = " + value);
    ASSERT_NE(edited, text) << key;
    shell.write("saved.toml", edited);
  }

  /// Saves, makes the changes, and restores. `set_lossy` is told when `settings` is at work.
  void go_round(
      const std::string& loop, const Strings& changes,
      const std::function<void(bool)>& set_lossy = [](bool /*is_lossy*/) {}) {
    set_lossy(true);
    const std::string saved = shell.output_of("hartwave settings save - " + loop);
    shell.write("saved.toml", saved);
    set_lossy(false);
    for (const std::string& change : changes)
      shell.output_of(fmt::format("hartwave send --allow-writes {}{}", change, loop));
    shell.output_of("hartwave send --allow-writes 6 polling_address=5" + loop);
    set_lossy(true);
    const Outcome diff = shell.run("hartwave settings diff saved.toml --address 5" + loop);
    EXPECT_EQ(diff.status, 1);
    for (const std::string& change : changes) {
      const std::size_t start = change.find(' ') + 1;
      EXPECT_THAT(diff.out, HasSubstr('\n' + change.substr(start, change.find('=') - start) + ' '));
    }
    shell.output_of("hartwave settings restore saved.toml --allow-writes --address 5" + loop);
    EXPECT_EQ(shell.output_of("hartwave settings save - " + loop), saved);
    EXPECT_EQ(shell.run("hartwave settings diff saved.toml" + loop).status, 0);
  }

  Shell shell;
};

const std::vector<std::pair<std::string, Strings>> kChanges{
    {"observer-i", {"18 tag=UD-9", "136 alarm_level=95", "201 alarm_delay=30", "17 message=MOVED"}},
    {"sd-1", {"18 tag=GD-9", "134 alarm_point=12.3", "140 alarm_type=latching", "22 long_tag=Kühlhaus"}},
    {"sec-5000", {"18 descriptor=ROOF", "19 final_assembly_number=77"}},
    {"transmitter", {"44 pv_unit=bar", "34 damping=2.5", "18 date=2027-03-04"}},
};

TEST_F(Settings, EndWhereTheyBeganOnAWire) {
  for (const auto& [name, changes] : kChanges)
    go_round(fmt::format(" --state {0}.state --loop sim:{0}", name), changes);
}

TEST_F(Settings, EndWhereTheyBeganWithATenthOfTheRepliesLost) {
  for (const auto& [name, changes] : kChanges) {
    std::mt19937 random{1};
    std::atomic<int> lost = 0;
    std::atomic<bool> is_lossy = false;
    const Bench bench{name, 0, [&](std::optional<Frame>& reply) {
                        if (!is_lossy || random() % 10 != 0) return;
                        reply.reset();
                        ++lost;
                      }};
    go_round(bench.loop(), changes, [&](bool is_on) { is_lossy = is_on; });
    EXPECT_GT(lost, 2) << name;
  }
}

TEST_F(Settings, OnlyWhatDiffersIsWrittenAndTheAddressLast) {
  Bench bench{"sd-1"};
  run("settings save saved.toml", bench);
  edit("polling_address", "3");
  edit("alarm_point", "40");
  const Outcome unasked = run("settings restore saved.toml", bench);
  EXPECT_EQ(unasked.status, 2);
  EXPECT_THAT(unasked.out, ::testing::ContainsRegex("alarm_point +25 +40"));
  EXPECT_THAT(bench.writes(), ElementsAre());
  EXPECT_EQ(run("settings restore saved.toml --allow-writes", bench).status, 0);
  EXPECT_THAT(bench.writes(), ElementsAre(134, 6));
}

TEST_F(Settings, AFileCannotSetAModeOrAPassword) {
  Bench bench{"sd-1"};
  const std::string saved = run("settings save -", bench).out;
  EXPECT_THAT(saved, AllOf(Not(HasSubstr("\ninhibit")), Not(HasSubstr("password"))));
  shell.write("saved.toml", saved + "inhibit = \"on\"\n");
  EXPECT_THAT(refusal(run("settings restore saved.toml --allow-writes", bench)),
              HasSubstr("\"inhibit\" is not a restorable setting"));
  EXPECT_THAT(bench.writes(), ElementsAre());
}

TEST_F(Settings, ARestoreHoldsTheCurrentOnlyForMultidropAndWarnsOfIt) {
  Bench bench{"sd-1"};
  run("settings save saved.toml", bench);
  edit("loop_current_mode", "\"disabled\"");
  EXPECT_THAT(run("settings restore saved.toml --allow-writes", bench).out,
              HasSubstr("loop_current_mode could not be restored"));
  EXPECT_THAT(bench.writes(), ElementsAre());
  edit("polling_address", "3");
  EXPECT_THAT(run("settings restore saved.toml --allow-writes", bench).err, HasSubstr("the current stays at 4 mA"));
  EXPECT_THAT(bench.writes(), ElementsAre(6));
}

TEST_F(Settings, SavingLeavesAPipeAsItIs) {
  shell.output_of("mkfifo pipe");
  Job reader = shell.start("cat pipe");
  EXPECT_EQ(run("settings save pipe", Bench{"sd-1"}).status, 0);
  EXPECT_THAT(reader.wait().out, HasSubstr("[settings]"));
  EXPECT_EQ(shell.run("test -p pipe").status, 0);
}

TEST_F(Settings, SavingKeepsAnEarlierFileAndANumberIsNotTakenForText) {
  const Bench bench{"sd-1"};
  run("settings save saved.toml", bench);
  edit("tag", "1.10");
  EXPECT_THAT(refusal(run("settings diff saved.toml", bench)), HasSubstr("put it in quotes"));
  run("settings save saved.toml", bench);
  EXPECT_THAT(shell.read("saved.1.toml"), HasSubstr("tag = 1.10"));
}

TEST_F(Settings, AnotherTypeIsRefusedAndAnotherUnitNeedsAFlag) {
  run("settings save saved.toml", Bench{"sd-1"});
  edit("polling_address", "1");
  const std::string restore = "settings restore saved.toml --allow-writes --address 1";
  EXPECT_THAT(refusal(run(restore + " --other-unit", Bench{"observer-i", 1})), HasSubstr("different device type"));
  Bench spare{"sd-1", 1};
  EXPECT_THAT(refusal(run(restore, spare)), HasSubstr("--other-unit"));
  EXPECT_THAT(spare.writes(), ElementsAre());
  EXPECT_EQ(run(restore + " --other-unit", spare).status, 0);
}

TEST_F(Settings, AValueThatTheDeviceRefusesOrForgetsIsNamedAndTheRestWritten) {
  const Bench bench{"sd-1", 0, [](std::optional<Frame>& reply) {
                      if (reply && reply->command == 139) reply->data.back() = 0;  // The alarm type is never kept.
                    }};
  run("settings save saved.toml", bench);
  edit("alarm_point", "400");
  edit("alarm_type", "1");
  edit("tag", "\"GD-9\"");
  const Outcome outcome = run("settings restore saved.toml --allow-writes", bench);
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.out,
              AllOf(HasSubstr("alarm_point could not be restored"), HasSubstr("alarm_type could not be restored")));
  EXPECT_THAT(run("send 13", bench).out, HasSubstr("GD-9"));
}

TEST_F(Settings, SendTakesTheFieldsThatAreLeftOutFromTheDevice) {
  Bench bench{"sd-1"};
  run("send 18 tag=OLD descriptor=ROOF date=2024-03-05 --allow-writes", bench);
  EXPECT_THAT(run("send 18 tag=GD-204 --dry-run", bench).out,
              HasSubstr("82 A1 B5 00 00 64 12 15 1C 4B 72 C3 48 20 48 F3 C6 82 08 20 82 08 20 82 08 20 05 03 7C"));
  EXPECT_THAT(bench.writes(), ElementsAre(18));
  EXPECT_THAT(run("send 18 tag=GD-204 --allow-writes --hex", bench).out,
              AllOf(HasSubstr("Request: 82 A1"), HasSubstr("ROOF"), HasSubstr("2024-03-05")));
}

}  // namespace
}  // namespace hartwave::testing
