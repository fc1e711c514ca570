#include <fmt/format.h>
#include <gmock/gmock.h>

#include "formats/hex.hpp"
#include "stack/strings.hpp"
#include "support/events.hpp"
#include "support/hart_ip_server.hpp"

namespace hartwave::testing {
namespace {

using link::Frame;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

/// A gateway that answers for itself at every address, and reaches its two devices only through command 77.
class Multiplexer : public ::testing::Test {
 protected:
  Multiplexer() {
    devices_.emplace_back(*stack::built_in_profile("sd-1"), 2);
    devices_.emplace_back(*stack::built_in_profile("observer-i"), 1);
  }

  Outcome run(const std::string& command) {
    return shell.run("hartwave " + command + " --timeout 30 --loop " + server.loop());
  }

  Frame answer(Frame frame) {
    frame.kind = link::FrameKind::kReply;
    frame.data = parse_hex(data_for(frame));
    return frame;
  }

  std::atomic<bool> has_lost_its_devices = false;
  std::atomic<bool> loses_every_third_reply = false;
  std::atomic<int> refused_index = 0;

 private:
  std::string data_for(const Frame& request) {
    if (request.command == 0) return "0000 FE 264E 05 07 04 01 0E 0C 0000D2 05 02 0002 00 0026 0026 84";
    if (request.command == 74) return "0000 01 02 08 0003 02 01 03";
    if (request.command == 84) {
      if (request.data.at(1) == refused_index) return "0200";
      const std::size_t channel = request.data.at(1) - 1;
      const stack::Identity identity = devices_.at(channel).identity();
      return fmt::format("0000 {} 00 {:02X} 0000 {:04X} {:06X} 07 {:064}", to_hex(request.data), channel,
                         identity.device_type, identity.device_id, 0);
    }
    if (request.command != 77) return "4000";
    Bytes inner(request.data.begin() + 3, request.data.end());
    inner.push_back(link::check_byte(inner));
    const auto answer = devices_.at(request.data.at(1)).answer(link::parse_frame(inner).value(), Time{});
    if (!answer || (has_lost_its_devices && answer->reply.command != 0)) return "2300";
    if (loses_every_third_reply && ++replies_ % 3 == 0) return "0200";
    Bytes reply = link::to_bytes(answer->reply);
    reply.pop_back();
    return fmt::format("0000 00 {:02X} {}", request.data.at(1), to_hex(reply));
  }

  std::vector<stack::SimulatedDevice> devices_;
  int replies_ = 0;

 protected:
  Shell shell;
  HartIpServer server{{.device = [this](const Frame& request) { return answer(request); }}};
};

TEST_F(Multiplexer, IsListedOnceWithTheDevicesBehindIt) {
  const Outcome outcome = run("scan --format json");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(pick(outcome.out, "/profile"), ElementsAre("-", "sd-1", "observer-i"));
  EXPECT_THAT(pick(outcome.out, "/tag"), Contains("SD-2"));
}

TEST_F(Multiplexer, PassesReadsAndWritesOnToADeviceNamedByAddressOrTag) {
  EXPECT_THAT(run("send 134 alarm_point=40 --tag SD-2").err, HasSubstr("--allow-writes"));
  EXPECT_THAT(run("send 133 --address 21B5000066").out, HasSubstr("25"));
  EXPECT_EQ(run("send 134 alarm_point=40 --allow-writes --tag SD-2").status, 0);
  EXPECT_THAT(
      pick(where(run("read --address 21B5000066 --format json").out, "/command", "133"), "/fields/alarm_point/value"),
      ElementsAre("40.0"));
}

TEST_F(Multiplexer, ItsOwnStatusNeverPassesForADevices) {
  has_lost_its_devices = true;
  const Outcome outcome = run("send 1 --address 21B5000066");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_EQ(outcome.out, "");
}

TEST_F(Multiplexer, AnEntryThatItRefusesHidesNoOtherAndFailsTheScan) {
  refused_index = 1;
  const Outcome outcome = run("scan --format json");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(pick(outcome.out, "/profile"), ElementsAre("-", "observer-i"));
}

TEST_F(Multiplexer, IsNotTakenForTheDeviceThatWasMeant) {
  EXPECT_THAT(run("send 17 message=X --allow-writes --address 2").err, HasSubstr("command 17 was not sent"));
  EXPECT_THAT(server.commands(), ::testing::Not(Contains(17)));
  EXPECT_THAT(run("send 1 --tag NOPE").err, HasSubstr("was not found behind the I/O system"));
}

TEST_F(Multiplexer, SettingsComeBackThoughItLosesReplies) {
  const std::string saved = run("settings save - --address 21B5000066").out;
  shell.write("saved.toml", saved);
  ASSERT_EQ(run("send 134 alarm_point=40 --allow-writes --address 21B5000066").status, 0);
  loses_every_third_reply = true;
  EXPECT_THAT(run("settings restore saved.toml --allow-writes --address 21B5000066").out,
              HasSubstr("1 setting was written and read back"));
  EXPECT_EQ(run("settings save - --address 21B5000066").out, saved);
}

}  // namespace
}  // namespace hartwave::testing
