#include "io/device_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/words.hpp"
#include "io/place.hpp"
#include "stack/codes.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

using enum RuleId;
using namespace std::chrono_literals;

/// Far beyond STO, so that a late reply is measured and not talked over.
constexpr double kTimeOutS = 1.2;
constexpr int kTries = 3;
/// Stacks wait 20 ms for a character, and some longer behind a USB adapter.
constexpr Duration kGap = 100ms;
/// How long a USB adapter may sit on a byte.
constexpr Duration kAdapterDelay = 16ms;
constexpr double kTolerance = 0.01;
constexpr double kMaxIgnoredMvpp = 80;
constexpr int kLevelStepDb = 3;
constexpr int kLowestLevelDb = -36;
constexpr std::uint8_t kParityError = 0xC0;

MasterOptions patient(MasterOptions options) {
  options.time_out_s = options.time_out_s.value_or(kTimeOutS);
  return options;
}

std::function<void(link::Request&)> with_gain(double gain) {
  return [gain](link::Request& request) {
    request.distortion.detune = [gain](dsp::Transmitter& modem) { modem.peak *= gain; };
  };
}

/// What a request that was spoilt on purpose has wrong, for its event.
std::optional<link::Problem> problem_of(const link::Request& request) {
  if (request.has_wrong_check_byte) return link::Problem::kCheckByte;
  if (request.distortion.bad_parity_byte) return link::Problem::kParity;
  if (request.distortion.gap > Duration{}) return link::Problem::kGap;
  return request.preambles == 1 ? std::optional{link::Problem::kNoStart} : std::nullopt;
}

FrameEvent with_problem(FrameEvent event, std::optional<link::Problem> problem) {
  if (!problem || !event.heard.is_usable()) return event;
  event.heard.integrity = link::Integrity::kDamaged;
  event.heard.problems = {*problem};
  if (problem == link::Problem::kCheckByte) event.heard.bytes.back() ^= 0xFFU;
  return event;
}

/// Thrown when another master turns up during the tests.
struct Interruption {};

}  // namespace

/// Puts hartwave's own requests among the frames that it hears, and passes all on.
class DeviceCheck::WatchedLoop : public Loop {
 public:
  WatchedLoop(const MasterOptions& options, const link::FrameSink& monitor, Scale scale, RuleJudge& judge,
              EventSink sink)
      : role_(master_settings(options).role),
        scale_(scale),
        judge_(judge),
        sink_(std::move(sink)),
        interpreter_(options.catalog),
        loop_(open_master_loop(options, [this, monitor](const link::HeardFrame& heard) {
          monitor(heard);
          pending_.push_back({heard});
        })) {}

  link::Outcome transact(const link::Request& request) override {
    link::Request watched = request;
    watched.frame.master = role_;
    const auto own_frame = [&] {
      return Pending{link::frames_in(link::to_bytes(watched.frame), now()).at(0), true, problem_of(request)};
    };
    Time last_sent;
    watched.on_sent = [&] {
      pending_.push_back(own_frame());
      last_sent = now();
    };
    const Pending unannounced = own_frame();
    link::Outcome outcome = loop_->transact(watched);
    const auto last_try =
        std::find_if(pending_.rbegin(), pending_.rend(), [](const Pending& each) { return each.is_own; });
    const bool needs_timing = last_try != pending_.rend() && !(outcome.echo && outcome.echo->signal);
    if (last_try == pending_.rend()) {
      pending_.insert(pending_.begin(), outcome.tries, unannounced);
    } else if (outcome.echo) {
      last_try->heard = *outcome.echo;
    }
    pass_on();
    if (needs_timing && outcome.reply && request.preambles && request.distortion.gap == Duration{})
      time_reply(watched, last_sent);
    return outcome;
  }

  void idle(Duration length) override {
    loop_->idle(length);
    pass_on();
  }
  [[nodiscard]] Time now() const override { return loop_->now(); }
  [[nodiscard]] std::optional<Duration> round_trip() const override { return loop_->round_trip(); }

  [[nodiscard]] bool has_other_master() const { return has_other_master_; }
  [[nodiscard]] const FrameEvent& last_event() const { return last_event_; }
  [[nodiscard]] stack::Device device_at(link::Address address) const {
    const std::vector<stack::Device> devices = interpreter_.devices();
    const auto found = std::ranges::find(devices, address, &stack::Device::address);
    return found == devices.end() ? stack::Device{address} : *found;
  }

 private:
  struct Pending {
    link::HeardFrame heard;
    bool is_own = false;
    std::optional<link::Problem> problem{};
  };

  /// With no echo, the request's end is known only from when it was handed over, so the delay includes the round trip.
  void time_reply(const link::Request& request, Time sent) {
    const link::HeardFrame& reply = last_event_.heard;
    if (!reply.is_usable() || last_event_.message.frame.value().kind != link::FrameKind::kReply) return;
    const Time request_end = sent + link::kCarrierDetectTime +
                             (request.preambles.value() + std::ssize(link::to_bytes(request.frame))) * kCharacterTime;
    const Time reply_start =
        reply.signal ? reply.signal->span.start : reply.span.start - reply.preambles * kCharacterTime;
    const Duration delay = std::max(reply_start - request_end, Duration{});
    const bool is_kept =
        delay <= link::kSlaveTimeOut + round_trip().value_or(reply.signal ? Duration{} : kAdapterDelay);
    judge_.add_test(last_event_.message.device, {kReplyTime, is_kept, in_ms(delay)}, last_event_);
  }

  /// A damaged request in our own role may be our echo, and a reply to us may have the wrong master bit.
  [[nodiscard]] bool shows_other_master(const link::Frame& frame, bool is_valid) const {
    if (frame.kind == link::FrameKind::kRequest) return is_valid || frame.master != role_;
    return frame.kind == link::FrameKind::kReply && is_valid && frame.master != role_ && !was_own_;
  }

  void pass_on() {
    for (const auto& [heard, is_own, problem] : std::exchange(pending_, {})) {
      last_event_ = {Origin{heard.span.start}, heard, interpreter_.interpret(heard)};
      if (heard.signal) last_event_.level_mvpp = scale_.mvpp(heard.signal->level_dbfs);
      const std::optional<link::Frame>& frame = last_event_.message.frame;
      if (!is_own && frame) has_other_master_ |= shows_other_master(*frame, heard.is_usable());
      was_own_ = is_own;
      judge_.add(last_event_, is_own);
      sink_(with_problem(last_event_, problem));
    }
  }

  link::Master role_;
  Scale scale_;
  RuleJudge& judge_;
  EventSink sink_;
  stack::Interpreter interpreter_;
  std::vector<Pending> pending_;
  FrameEvent last_event_;
  bool was_own_ = false;
  bool has_other_master_ = false;
  std::unique_ptr<Loop> loop_;
};

DeviceCheck::DeviceCheck(MasterOptions options, Scale scale, RuleJudge& judge, EventSink sink)
    : scale_(scale),
      judge_(judge),
      session_(patient(std::move(options)), [&](const MasterOptions& given, const link::FrameSink& monitor) {
        auto loop = std::make_unique<WatchedLoop>(given, monitor, scale, judge, std::move(sink));
        loop_ = loop.get();
        return loop;
      }) {}

void DeviceCheck::run(const DeviceChoice& choice) {
  device_ = session_.find_device(choice).contact.value();
  const std::vector<std::string> complaints = ask_reads();
  if (may_test()) send_bad_requests();
  if (!complaints.empty()) throw DeviceFailure("not every read could be checked: " + join(complaints, "; "));
}

void DeviceCheck::send_bad_requests() try {
  const std::size_t command_byte = device_.polling_address ? 2 : 6;
  expect_error(kBadCheckByte, response::kWrongCheckByte,
               [](link::Request& request) { request.has_wrong_check_byte = true; });
  expect_silence(kOnePreamble, [](link::Request& request) { request.preambles = 1; });
  expect_silence(kGapInRequest, [&](link::Request& request) {
    request.distortion = {.gap_before_byte = command_byte + 1, .gap = kGap};
  });
  if (std::holds_alternative<SerialPlace>(parse_loop(session_.options().loop.place))) {
    return session_.options().loop.callbacks.tell(
        "a hardware modem sets the parity, the tones and the level, so those were not tried");
  }
  expect_error(kBadParity, kParityError,
               [&](link::Request& request) { request.distortion.bad_parity_byte = command_byte; });
  try_edges(kBitRateTolerance, [](dsp::Transmitter& modem, double ratio) { modem.baud *= ratio; });
  try_edges(kToneTolerance, [](dsp::Transmitter& modem, double ratio) {
    modem.mark_hz *= ratio;
    modem.space_hz *= ratio;
  });
  try_levels();
} catch (const Interruption&) {
  session_.options().loop.callbacks.tell("another master is on the loop, so no more bad requests were sent");
}

std::vector<std::string> DeviceCheck::ask_reads() {
  std::vector<std::string> complaints;
  std::vector<stack::ReadStep> steps = stack::read_plan(nullptr, device_.identity.revision);
  // A tag is asked for once it is known, so the list grows.
  for (std::size_t index = 0; index < steps.size(); ++index) {
    const std::uint16_t number = steps[index].command;
    if (stack::needs_consent(device_.profile, number)) continue;
    session_.options().loop.callbacks.show_progress(fmt::format("asking command {}", number));
    const stack::Exchange exchange = session_.host().send(device_, number, steps[index].data);
    const link::Outcome& outcome = exchange.outcome;
    if (outcome.failure == link::Failure::kLineBusy || outcome.failure == link::Failure::kRoundTripTooLong) {
      throw DeviceFailure(session_.complaint(device_, exchange));
    }
    // A reply to the other master is none for us, but breaks another rule.
    if (outcome.failure == link::Failure::kNoReply && !loop_->last_event().message.status)
      note(kReplyTime, false, fmt::format("no reply to command {} in {} tries", number, outcome.tries));
    if (outcome.reply && !exchange.succeeded() && !is_not_implemented(exchange))
      complaints.push_back(session_.complaint(device_, exchange));
    if (!exchange.succeeded() || (number != command::kReadTag && number != command::kReadLongTag)) continue;
    const std::uint8_t search = number == command::kReadTag ? command::kIdentifyByTag : command::kIdentifyByLongTag;
    const std::size_t size = stack::find_command(nullptr, search)->request.front().size;
    const ByteView data = exchange.payload().value().data;
    if (data.size() >= size)
      steps.push_back({search, Bytes{data.begin(), data.begin() + static_cast<std::ptrdiff_t>(size)}});
  }
  session_.options().loop.callbacks.show_progress("");
  return complaints;
}

bool DeviceCheck::may_test() {
  std::string cause;
  if (std::holds_alternative<HartIpPlace>(parse_loop(session_.options().loop.place))) {
    cause = "HART-IP carries only whole frames";
  } else if (loop_->has_other_master()) {
    cause = "another master is on the loop";
  } else {
    try {
      session_.require_consent(device_, "a bad request", "the rest of the check sends command 0 badly");
      return true;
    } catch (const ConsentFailure&) {
      cause = "that needs --allow-writes, or a yes at a terminal";
    }
  }
  session_.options().loop.callbacks.tell("no bad requests were sent, since " + cause);
  return false;
}

/// Until one gets a reply.
link::Outcome DeviceCheck::ask(const Spoil& spoil, int tries) {
  const link::Address address =
      device_.polling_address ? link::Address::polling(*device_.polling_address) : device_.identity.address();
  link::Request request{stack::make_request(address, command::kIdentify),
                        std::clamp(device_.identity.request_preambles, link::kUsualPreambles, link::kMostPreambles), 0};
  spoil(request);
  link::Outcome outcome;
  for (int attempt = 0; attempt < tries && !outcome.reply; ++attempt) {
    if (loop_->has_other_master()) throw Interruption{};
    outcome = loop_->transact(request);
  }
  return outcome;
}

bool DeviceCheck::answers(const Spoil& spoil) {
  // A communication error counts as a reply to ask(), and here as a try that failed.
  for (int attempt = 0; attempt < kTries; ++attempt) {
    if (ask(spoil, 1).failure == link::Failure::kNone) return true;
  }
  return false;
}

/// Silence shows nothing of a device that has died, or whose loop has broken.
void DeviceCheck::note(RuleId rule, std::optional<bool> is_kept, const std::string& words) {
  const FrameEvent evidence = loop_->last_event();
  if (rule_of(rule).of == Rule::Of::kTested && !answers([](link::Request& /*request*/) {})) {
    throw DeviceFailure(
        fmt::format("{} has stopped answering, after the test of {}", session_.label_of(device_), rule_of(rule).code));
  }
  judge_.add_test(loop_->device_at(device_.identity.address()), {rule, is_kept, std::nullopt, words}, evidence);
}

void DeviceCheck::expect_error(RuleId rule, std::uint8_t status, const Spoil& spoil) {
  const link::Outcome outcome = ask(spoil, kTries);
  if (!outcome.reply)
    return note(rule, outcome.failure == link::Failure::kNoReply ? std::optional{false} : std::nullopt,
                std::string{link::text_of(outcome.failure)});
  const Bytes& data = outcome.reply->data;
  const bool is_kept = data.size() == 2 && (data[0] & status) == status;
  note(rule, is_kept, is_kept ? "" : fmt::format("status {:02X} and {} bytes of data", data.at(0), data.size() - 2));
}

void DeviceCheck::expect_silence(RuleId rule, const Spoil& spoil) {
  const link::Outcome outcome = ask(spoil, 2);
  if (outcome.reply) return note(rule, false, fmt::format("a reply with status {:02X}", outcome.reply->data.at(0)));
  if (outcome.failure == link::Failure::kNoReply) note(rule, true, "");
}

void DeviceCheck::try_edges(RuleId rule, const std::function<void(dsp::Transmitter&, double)>& move) {
  for (const double ratio : {1 - kTolerance, 1 + kTolerance}) {
    const auto at_edge = [&](link::Request& request) {
      request.distortion.detune = [=](dsp::Transmitter& modem) { move(modem, ratio); };
    };
    if (!answers(at_edge)) return note(rule, false, fmt::format("no answer at {:+.0f} %", 100 * (ratio - 1)));
  }
  note(rule, true, "answered at -1 % and +1 %");
}

void DeviceCheck::try_levels() {
  const auto gain_of = [](int level_db) { return std::pow(10, level_db / 20.0); };
  int lowest_db = 0;
  while (lowest_db > kLowestLevelDb && answers(with_gain(gain_of(lowest_db - kLevelStepDb)))) lowest_db -= kLevelStepDb;

  const std::optional<link::HeardFrame> echo = ask(with_gain(1), kTries).echo;
  const std::optional<double> own_mvpp = echo && echo->signal ? scale_.mvpp(echo->signal->level_dbfs) : std::nullopt;
  if (!own_mvpp || session_.options().loop.transmitter.peak * kMinReceivedMvpp / *own_mvpp > 1) {
    return note(
        kSensitivity, std::nullopt,
        fmt::format("answered down to {} dB from --level; a verdict needs --full-scale, an echo and enough level",
                    lowest_db));
  }
  note(kSensitivity, answers(with_gain(kMinReceivedMvpp / *own_mvpp)),
       fmt::format("in steps of {} dB, answered down to {:.0f} mVpp", kLevelStepDb, *own_mvpp * gain_of(lowest_db)));
  expect_silence(kSquelch, with_gain(kMaxIgnoredMvpp / *own_mvpp));
}

}  // namespace hartwave
