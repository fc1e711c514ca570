#include "master/stepped_job.hpp"

#include <gmock/gmock.h>

#include "hartwave/formats/json.hpp"
#include "master/simulated_line.hpp"
#include "master/tasks.hpp"

namespace hartwave {
namespace {

std::unique_ptr<Loop> loop_with(const std::string& profile) {
  auto devices = std::make_unique<DeviceRack>(std::vector<DeviceName>{{profile}}, stack::Catalog{});
  auto line =
      std::make_unique<SimulatedLine>(std::move(devices), SimulatedLine::Settings{.sample_rate_hz = 8000}, nullptr);
  return std::make_unique<LineLoop>(std::move(line), link::MasterSettings{});
}

/// Returns the events as JSON, with a line for each question.
std::vector<std::string> run_in_steps(Loop& loop, const SteppedJob::Job& job, bool gives_consent) {
  std::vector<std::string> lines;
  SteppedJob stepped{{}, Carries::kSamples, job, [&](const Event& event) { lines.push_back(to_json(event)); }};
  while (const std::optional<SteppedJob::Need> need = stepped.step()) {
    link::Outcome outcome;
    if (const auto* const request = std::get_if<link::Request>(&*need)) outcome = loop.transact(*request);
    if (const auto* const pause = std::get_if<SteppedJob::Pause>(&*need)) loop.idle(pause->length);
    if (const auto* const question = std::get_if<SteppedJob::Question>(&*need)) lines.push_back(question->risk);
    stepped.answer({loop.now(), outcome, gives_consent});
  }
  return lines;
}

TEST(SteppedJob, GivesTheEventsOfABlockingMasterOnceEach) {
  const SteppedJob::Job read_all = [](MasterSession& session, const EventSink& sink) {
    read_device(session, find_device(session, {}, sink), sink);
  };
  std::vector<std::string> expected;
  MasterSession blocking{{}, loop_with("observer-i")};
  read_all(blocking, [&](const Event& event) { expected.push_back(to_json(event)); });
  ASSERT_GT(expected.size(), 20U);
  EXPECT_EQ(run_in_steps(*loop_with("observer-i"), read_all, false), expected);
}

TEST(SteppedJob, AsksOnceBeforeAWriteAndSendsItOnlyWithConsent) {
  using ::testing::HasSubstr;
  const SteppedJob::Job write = [](MasterSession& session, const EventSink& sink) {
    send_request(session, find_device(session, {}), {"18", {"tag=GD-204"}}, sink);
  };
  const SteppedJob::Job read = [](MasterSession& session, const EventSink& sink) {
    send_request(session, find_device(session, {}), {"13"}, sink);
  };
  const std::unique_ptr<Loop> loop = loop_with("sd-1");
  EXPECT_THROW(run_in_steps(*loop, write, false), ConsentFailure);
  EXPECT_THAT(run_in_steps(*loop, read, false), ::testing::ElementsAre(::testing::Not(HasSubstr("GD-204"))));
  EXPECT_THAT(run_in_steps(*loop, write, true),
              ::testing::ElementsAre(HasSubstr("is not a read"), HasSubstr("GD-204")));
}

TEST(MasterSession, GivesTheReplyAndTheRequestAsTheyWereHeard) {
  MasterSession session{{}, loop_with("sd-1")};
  const stack::Exchange exchange = session.host().send(find_device(session, {}), 3);
  const FrameEvent event = session.event_of(exchange);
  ASSERT_TRUE(event.heard.signal && event.own_request);
  EXPECT_EQ(event.own_request->bytes, link::to_bytes(exchange.request));
  EXPECT_LT(event.own_request->span.end, event.heard.signal->span.start);
}

}  // namespace
}  // namespace hartwave
