#include "hartwave/stack/host.hpp"

#include <gtest/gtest.h>

#include "link/fake_loop.hpp"
#include "support.hpp"

namespace hartwave::stack {
namespace {

using namespace std::chrono_literals;
using link::Failure;

constexpr std::string_view kObserverIdentity = "FE DF 96 07 06 01 01 08 00 00 00 2A 05 00 00 00 00";

/// A host whose requests are kept, and answered by a function. With none, nobody answers.
struct HostBench {
  using Script = std::function<std::optional<link::Frame>(const link::Frame&)>;

  explicit HostBench(Script script = {})
      : host([this, answer = std::move(script)](const link::Request& request) {
          requests.push_back(request);
          const std::optional<link::Frame> reply = answer ? answer(request.frame) : std::nullopt;
          return link::Outcome{reply ? Failure::kNone : silence, reply, 1};
        }) {}

  Host host;
  Failure silence = Failure::kNoReply;
  std::vector<link::Request> requests;
};

Contact observer() {
  return {parse_identity(hex(kObserverIdentity)).value_or(Identity{}), 3, built_in_profile("observer-i")};
}

TEST(Host, FindsByShortFrameAndGoesOnInLongOnes) {
  HostBench bench([](const link::Frame& request) -> std::optional<link::Frame> {
    if (request.address != link::Address::polling(3)) return std::nullopt;
    return make_reply(request, {}, hex(kObserverIdentity));
  });
  std::vector<unsigned> tried;
  const std::vector<Contact> found = bench.host.scan(1, 15, [&](unsigned address, const Search&) {
    tried.push_back(address);
    return address < 4;
  });
  EXPECT_EQ(tried, (std::vector{1U, 2U, 3U, 4U}));
  ASSERT_EQ(found.size(), 1);
  EXPECT_EQ(found[0].polling_address, 3);
  EXPECT_EQ(found[0].profile, built_in_profile("observer-i"));
  EXPECT_EQ(bench.requests.back().preambles, 20);

  EXPECT_FALSE(bench.host.send(found[0], 1).succeeded());
  EXPECT_EQ(link::to_bytes(bench.requests.back().frame), hex("82 9F 96 00 00 2A 01 00 A0"));
  EXPECT_EQ(bench.requests.back().preambles, 7);
}

TEST(Host, ScanLooksAgainAtDamageAndStopsOnAnUnusableLoop) {
  HostBench bench;
  bench.silence = Failure::kDamagedReply;
  EXPECT_TRUE(bench.host.scan(0, 0).empty());
  EXPECT_EQ(bench.requests.size(), 2);
  bench.silence = Failure::kRoundTripTooLong;
  EXPECT_TRUE(bench.host.scan().empty());
  EXPECT_EQ(bench.requests.size(), 3);
  EXPECT_THROW((void)bench.host.scan(0, 64), std::invalid_argument);
}

TEST(Host, ScansSixteenAddressesInUnderTwentySecondsOfLoopTime) {
  link::FakeLoop loop;
  link::MasterStation master({.role = link::Master::kSecondary});
  loop.attach(master, 80ms);
  const Host host([&](const link::Request& request) {
    link::Outcome result;
    master.submit(request, [&](const link::Outcome& outcome) { result = outcome; });
    while (master.pending() > 0) loop.run_until(loop.now() + 1ms);
    return result;
  });
  EXPECT_TRUE(host.scan().empty());
  RecordProperty("loop_time_ms", static_cast<int>(1000 * to_seconds(loop.now())));
  EXPECT_GT(to_seconds(loop.now()), 16 * to_seconds(link::kSlaveTimeOut));
  EXPECT_LT(to_seconds(loop.now()), 20);
}

TEST(Host, FindsByTagAndThenByLongTag) {
  HostBench bench([](const link::Frame& request) -> std::optional<link::Frame> {
    if (request.command != 21) return std::nullopt;
    return make_reply(request, {}, hex(kObserverIdentity));
  });
  EXPECT_TRUE(bench.host.find_by_tag("ABC").contact);
  ASSERT_EQ(bench.requests.size(), 2);
  EXPECT_EQ(bench.requests[0].frame.address, link::Address::broadcast());
  EXPECT_EQ(bench.requests[0].frame.data, hex("04 20 E0 82 08 20"));
  EXPECT_TRUE(bench.host.find_by_tag("Compressor house").contact);
  EXPECT_EQ(bench.requests.size(), 3);
  EXPECT_THROW((void)bench.host.find_by_tag(std::string(33, 'A')), std::invalid_argument);
}

TEST(Host, RepeatsWhileBusyOrDelayedButNotForEver) {
  Bytes codes{32, 33, 34, 36, 0, 35, 32};
  HostBench bench([&](const link::Frame& request) {
    const Status status{codes.front()};
    if (codes.size() > 1) codes.erase(codes.begin());
    return make_reply(request, status);
  });
  const Exchange done = bench.host.send(observer(), 192);
  EXPECT_TRUE(done.succeeded());
  EXPECT_EQ(done.outcome.tries, 5);
  EXPECT_EQ(bench.host.send(observer(), 192).outcome.tries, 1);
  const Exchange busy = bench.host.send(observer(), 192);
  EXPECT_FALSE(busy.succeeded());
  EXPECT_EQ(busy.outcome.tries, 11);
}

TEST(Host, ReadsAsManyLogEntriesAsAreCounted) {
  HostBench bench([](const link::Frame& request) {
    return make_reply(request, {}, request.command == 143 ? hex("0000 0002 0000 0001 0000") : request.data);
  });
  std::string logs;
  EXPECT_TRUE(bench.host.read_all(observer(), [&](const ReadStep& step, const Exchange&) {
    if (step.entry) logs += std::to_string(step.command) + '/' + std::to_string(*step.entry) + ' ';
  }));
  EXPECT_EQ(logs, "154/0 146/0 148/0 154/1 146/1 ");
}

TEST(Host, StopsReadingADeviceThatIsGone) {
  const HostBench bench;
  int steps = 0;
  EXPECT_FALSE(bench.host.read_all(observer(), [&](const ReadStep&, const Exchange&) { ++steps; }));
  EXPECT_EQ(steps, 1);
}

TEST(ReadPlan, FollowsProfileAndRevision) {
  std::vector<int> commands;
  for (const ReadStep& step : read_plan(nullptr, 5)) commands.push_back(step.command);
  EXPECT_EQ(commands, (std::vector{0, 1, 2, 3, 12, 13, 14, 15, 16, 48}));
  const auto is_log = [](const ReadStep& step) { return step.entry && !step.only_chooses; };
  EXPECT_EQ(std::ranges::count_if(read_plan(built_in_profile("observer-i"), 6), is_log), 40);
  for (const std::string& name : built_in_names()) {
    const Profile* profile = built_in_profile(name);
    for (const ReadStep& step : read_plan(profile, 7)) EXPECT_FALSE(needs_consent(profile, step.command)) << name;
  }
}

TEST(ReadPlan, RefusesALogThatCannotBeSteppedThrough) {
  const std::string text =
      "version = 1\nname = 'x'\n[[command]]\nnumber = 130\nname = 'Log'\neffect = 'read'\nlog = { chosen_by = 130 }";
  EXPECT_THROW((void)parse_profile(text, "x.toml"), ProfileError);
  EXPECT_NO_THROW((void)parse_profile(text + "\nrequest = [{ field = 'n', type = 'u8', max = 3 }]", "x.toml"));
}

TEST(Consent, IsNeededForAllButKnownReads) {
  EXPECT_FALSE(needs_consent(nullptr, 3));
  EXPECT_TRUE(needs_consent(nullptr, 6));
  EXPECT_TRUE(needs_consent(nullptr, 154));
  EXPECT_FALSE(needs_consent(built_in_profile("observer-i"), 154));
  EXPECT_TRUE(needs_consent(built_in_profile("sd-1"), 154));
  EXPECT_TRUE(needs_consent(nullptr, link::Frame{.command = 31, .data = {0, 6, 1}}));
  EXPECT_TRUE(needs_consent(nullptr, link::Frame{.command = 31}));
}

TEST(Host, RepeatsOnlyReadsAndWritesOfPlainValues) {
  const auto unsafe = [](const char* name) {
    std::vector<int> numbers;
    for (const Command& command : built_in_profile(name)->commands) {
      if (!may_repeat(built_in_profile(name), command.number)) numbers.push_back(command.number);
    }
    return numbers;
  };
  EXPECT_EQ(unsafe("observer-i"), (std::vector{132, 139, 142, 144, 169, 192, 195}));
  EXPECT_EQ(unsafe("sd-1"), std::vector<int>{});
  EXPECT_EQ(unsafe("sec-5000"), (std::vector{146, 160, 161}));
  EXPECT_FALSE(may_repeat(nullptr, 222));

  const Profile own = parse_profile(
      "version = 1\nname = 'x'\ncommand = [{ number = 130, name = 'Step', effect = 'write', repeatable = false, "
      "read_back = 1, request = [{ field = 'by', type = 'u8' }] }]",
      "x.toml");
  EXPECT_FALSE(may_repeat(&own, 130));
  EXPECT_EQ(read_back_for(&own, 130, 7).value_or(ReadStep{}).command, 1);
  EXPECT_THROW((void)parse_profile(
                   "version = 1\nname = 'x'\ncommand = [{ number = 130, name = 'A', effect = 'test', read_back = 6 }]",
                   "x.toml"),
               ProfileError);

  HostBench bench;
  EXPECT_TRUE(bench.host.send(observer(), 132).outcome.failure == Failure::kNoReply);
  EXPECT_FALSE(bench.requests.back().is_repeatable);
}

TEST(Host, PutsALogsIndexBackEvenIfTheReaderStops) {
  HostBench bench([](const link::Frame& request) -> std::optional<link::Frame> {
    if (request.command == 154) return make_reply(request, {}, request.data);
    return request.command == 155 ? make_reply(request, {}, hex("04")) : make_reply(request, {64, 0});
  });
  const auto stop_at_entry_2 = [](const ReadStep& step, const Exchange&) {
    if (step.entry == 2) throw std::runtime_error{"the pipe is closed"};
  };
  EXPECT_THROW((void)bench.host.read_all(observer(), stop_at_entry_2), std::runtime_error);
  EXPECT_EQ(bench.requests.back().frame, make_request(observer().identity.address(), 154, hex("04")));
}

}  // namespace
}  // namespace hartwave::stack
