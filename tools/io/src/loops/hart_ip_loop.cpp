#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "formats/hart_ip.hpp"
#include "hartwave/analysis/failure.hpp"
#include "hartwave/stack/codec.hpp"
#include "io/open_loop.hpp"
#include "io/place.hpp"
#include "io/platform.hpp"
#include "net/connection.hpp"
#include "stack/codes.hpp"

namespace hartwave {
namespace {

using namespace std::chrono_literals;
using hart_ip::Id;
using hart_ip::Message;

constexpr auto kConnectTime = 5s;
constexpr auto kAskedInactivityTime = 60s;
/// Per try. Long enough for a server to forward command 0 to a wired loop, and short enough to scan 16 silent addresses
/// within 20 s.
constexpr Duration kUsualTimeOut = 1200ms;
/// For the messages that the server answers by itself.
constexpr int kSessionTries = 4;
constexpr Duration kStopCheckInterval = 50ms;

class HartIpLoop : public Loop {
 public:
  HartIpLoop(std::unique_ptr<Connection> connection, Transport transport, std::string name,
             const link::MasterSettings& master, link::FrameSink monitor, const LoopOptions& options)
      : connection_(std::move(connection)),
        transport_(transport),
        name_(std::move(name)),
        master_(master),
        monitor_(std::move(monitor)),
        should_stop_(options.callbacks.should_stop),
        retries_on_silence_(options.retries_on_silence) {
    // FieldComm's server ignores a secondary host's session, so only the frames say which master this is.
    const hart_ip::SessionTerms asked{link::Master::kPrimary, kAskedInactivityTime};
    const auto response = ask(Id::kInitiate, to_bytes(asked), kSessionTries).response;
    if (!response)
      throw Failure(transport == Transport::kTcp ? "it accepts the connection but does not answer: it may need HART-IP "
                                                   "version 2, which hartwave does not support"
                                                 : "it does not answer");
    if (const auto error = hart_ip::initiate_error(response->status))
      throw Failure("it did not open a session: " + *error);
    const auto granted = hart_ip::parse_terms(response->body);
    if (response->type != hart_ip::Type::kResponse || !granted) throw Failure("it did not open a session");
    connection_->stay_with_last_sender();
    keep_alive_interval_ = (granted->inactivity_time > 0ms ? granted->inactivity_time : asked.inactivity_time) / 2;
  }

  ~HartIpLoop() override {
    monitor_ = nullptr;
    try {
      static_cast<void>(ask(Id::kClose, {}, 1));
    } catch (const std::exception&) {
      // Safe to ignore: the server closes a lost session by itself.
    }
  }

  link::Outcome transact(const link::Request& request) override try {
    link::Frame frame = request.frame;
    frame.kind = link::FrameKind::kRequest;
    frame.master = request.role.value_or(master_.role);
    const int tries = 1 + request.retries.value_or(master_.retries);
    link::Outcome outcome;
    for (bool may_retry = true; may_retry && outcome.tries < tries;) {
      try_once(frame, tries - outcome.tries, request.is_repeatable, outcome);
      // If the server reports that there is no device, it has already retried on its own loop.
      const bool is_bad_reply = outcome.failure == link::Failure::kDamagedReply ||
                                outcome.failure == link::Failure::kWrongReply ||
                                (retries_on_silence_ && outcome.failure == link::Failure::kNoReply);
      may_retry = outcome.failure == link::Failure::kCommunicationError || (is_bad_reply && request.is_repeatable);
    }
    return outcome;
  } catch (const Failure& failure) {
    fail_as_lost(failure);
  }

  void idle(Duration length) override try {
    for (const Time end = now() + length; now() < end && !should_stop_();) {
      if (now() >= last_sent_ + keep_alive_interval_) keep_alive();
      static_cast<void>(receive_until(std::min(end, now() + kStopCheckInterval)));
    }
  } catch (const Failure& failure) {
    fail_as_lost(failure);
  }

  [[nodiscard]] Time now() const override { return clock_.now(); }
  [[nodiscard]] Carries carries() const override { return Carries::kFrames; }

 private:
  struct Answer {
    std::optional<Message> response;
    int times_sent = 0;
  };

  /// Sends once, and waits up to `waits` times for the first response.
  void try_once(const link::Frame& frame, int waits, bool is_repeatable, link::Outcome& outcome) {
    const link::HeardFrame request = link::frames_in(link::to_bytes(frame), now()).at(0);
    const auto [response, sent] = ask(Id::kPassThrough, link::to_bytes(frame), waits, is_repeatable);
    outcome = {.failure = link::Failure::kNoReply,
               .tries = outcome.tries + sent,
               .time = now(),
               .lost_a_reply = outcome.lost_a_reply,
               .heard_request = request};
    // Only the server's answer distinguishes a silent device from a session that is gone.
    if (!response) keep_alive();
    if (response && response->type == hart_ip::Type::kResponse && !response->body.empty()) {
      report(response->body);
      const auto reply = link::parse_frame(response->body);
      outcome.failure = reply ? link::judge_reply(frame, *reply) : link::Failure::kDamagedReply;
      if (outcome.failure == link::Failure::kNone || outcome.failure == link::Failure::kCommunicationError) {
        outcome.reply = reply;
        outcome.heard_reply = link::frames_in(response->body, outcome.time).at(0);
      }
    }
    outcome.lost_a_reply |= sent > 1 || !outcome.reply;
  }

  /// Over TCP (which loses nothing), and for a request that must not run twice, a retry only waits and does not resend.
  Answer ask(Id id, Bytes body, int tries, bool is_repeatable = true) {
    const Bytes request = to_bytes(Message{.id = id, .sequence = ++sequence_, .body = std::move(body)});
    const Duration time_out = id == Id::kPassThrough ? master_.time_out.value_or(kUsualTimeOut) : kUsualTimeOut;
    Answer answer;
    for (int attempt = 0; attempt < tries; ++attempt) {
      if (attempt == 0 || (transport_ == Transport::kUdp && is_repeatable)) {
        connection_->send(request);
        last_sent_ = now();
        ++answer.times_sent;
      }
      const Time deadline = now() + time_out;
      while ((answer.response = receive_until(deadline))) {
        if (answer.response->sequence == sequence_ && answer.response->id == id) return answer;
      }
    }
    return answer;
  }

  void keep_alive() {
    if (!ask(Id::kKeepAlive, {}, kSessionTries).response) throw Failure("it has stopped answering");
  }

  /// The next message that answers a request. Published frames go to the monitor.
  std::optional<Message> receive_until(Time deadline) {
    while (true) {
      while (std::optional<Message> message = hart_ip::take_message(unread_)) {
        if (message->type == hart_ip::Type::kPublish) {
          if (message->id == Id::kPassThrough) report(message->body);
        } else if (message->type != hart_ip::Type::kRequest) {
          return message;
        }
      }
      if (transport_ == Transport::kUdp) unread_.clear();
      if (now() >= deadline) return std::nullopt;
      const Bytes more = connection_->receive(std::chrono::ceil<std::chrono::milliseconds>(deadline - now()));
      unread_.insert(unread_.end(), more.begin(), more.end());
    }
  }

  void report(ByteView bytes) const {
    if (!monitor_) return;
    for (const link::HeardFrame& frame : link::frames_in(bytes, now())) monitor_(frame);
  }

  [[noreturn]] void fail_as_lost(const Failure& cause) const {
    throw Failure(fmt::format("lost {}: {}", name_, cause.what()));
  }

  std::unique_ptr<Connection> connection_;
  Transport transport_;
  std::string name_;
  link::MasterSettings master_;
  link::FrameSink monitor_;
  std::function<bool()> should_stop_;
  bool retries_on_silence_;
  WallClock clock_;
  Bytes unread_;
  std::uint16_t sequence_ = 0;
  Time last_sent_;
  Duration keep_alive_interval_{};
};

}  // namespace

// The subscription must be sent to the server's own HART address.
bool subscribe_to_bursts(Loop& server) {
  const link::Outcome found = server.transact({stack::make_request(link::Address::polling(0), command::kIdentify)});
  const auto identity = found.reply ? stack::parse_identity(stack::payload_of(*found.reply).data) : std::nullopt;
  if (!identity) return false;
  constexpr std::uint8_t kEverything = 0x0F;
  constexpr std::uint8_t kProcessData = 0x01;
  return std::ranges::any_of(std::array{kEverything, kProcessData}, [&](std::uint8_t flags) {
    const Bytes any_device{0, 0, 0, 0, 0, 0, flags};
    const link::Outcome outcome =
        server.transact({stack::make_request(identity->address(), command::kWriteSubscription, any_device)});
    return outcome.reply && stack::payload_of(*outcome.reply).is_success();
  });
}

std::unique_ptr<Loop> open_hart_ip(const Endpoint& server, const LoopOptions& options,
                                   const link::MasterSettings& master, const link::FrameSink& monitor) {
  if (const HartIpPlace place{server}; !place.risk().empty() && !options.allows_insecure)
    throw Failure(place.refusal());
  std::optional<Transport> transport = options.transport;
  const std::string name = "the HART-IP server at " + server.text();
  std::string causes;
  for (const Transport way : {Transport::kTcp, Transport::kUdp}) {
    if (transport.value_or(way) != way) continue;
    try {
      auto connection = connect_to(server, way, kConnectTime);
      // Once a server accepts the connection, no other transport is tried.
      transport = way;
      return std::make_unique<HartIpLoop>(std::move(connection), way, name, master, monitor, options);
    } catch (const Failure& failure) {
      causes += fmt::format("{}over {}, {}", causes.empty() ? "" : "; ", way == Transport::kTcp ? "TCP" : "UDP",
                            failure.what());
    }
  }
  throw Failure(fmt::format("cannot use {}: {}", name, causes));
}

}  // namespace hartwave
