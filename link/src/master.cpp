#include "hartwave/link/master.hpp"

#include <algorithm>
#include <array>
#include <deque>

#include "turns.hpp"

namespace hartwave::link {
namespace {

/// How long another talker is remembered. A host that polls less often than this is treated as new each time.
constexpr Duration kOtherTalkerMemory = std::chrono::seconds{30};
/// A burst frame follows every transaction, and the longest one takes less than this.
constexpr Duration kBurstMemory = std::chrono::seconds{6};

constexpr std::size_t kStatusSize = 2;
constexpr std::uint8_t kCommunicationErrorBit = 0x80;
/// FieldComm's HART-IP server returns this code for an address that it cannot reach.
constexpr std::uint8_t kCommunicationFailure = 0x84;
constexpr std::uint8_t kExtendedCommand = 31;
constexpr std::size_t kExtendedNumberSize = 2;

constexpr std::uint8_t kIdentify = 0;
/// The last three bytes of a long address, and their place in a reply to command 0.
constexpr std::uint64_t kDeviceIdMask = 0xFFFFFF;
constexpr std::size_t kDeviceIdPlace = kStatusSize + 9;

std::optional<std::uint64_t> device_id_in(const Frame& reply) {
  if (reply.data.size() < kDeviceIdPlace + 3) return std::nullopt;
  const ByteView id = ByteView{reply.data}.subspan(kDeviceIdPlace);
  return std::uint64_t{id[0]} << 16U | std::uint64_t{id[1]} << 8U | id[2];
}

// Command 31 carries a 16-bit number. A device that does not know command 31 refuses it without one.
bool has_same_command(const Frame& request, const Frame& reply) {
  if (reply.command != request.command) return false;
  if (request.command != kExtendedCommand || request.data.size() < kExtendedNumberSize) return true;
  if (reply.data.size() < kStatusSize + kExtendedNumberSize) return reply.data.front() != 0;
  return std::equal(request.data.begin(), request.data.begin() + kExtendedNumberSize, reply.data.begin() + kStatusSize);
}

}  // namespace

Failure judge_reply(const Frame& request, const Frame& reply) {
  const bool is_from_device =
      request.address == Address::broadcast() ? reply.address.is_long : reply.address == request.address;
  if (reply.kind != FrameKind::kReply || !is_from_device || reply.data.size() < kStatusSize) {
    return Failure::kWrongReply;
  }
  // A communication error has no data. With data, the byte may be a value that a device sent before its status.
  const bool has_data = reply.data.size() > kStatusSize + (reply.command == kExtendedCommand ? kExtendedNumberSize : 0);
  // The reported error may have been in the command byte, so the command is not compared.
  if ((reply.data.front() & kCommunicationErrorBit) != 0 && !has_data) {
    return reply.data.front() == kCommunicationFailure ? Failure::kNoReply : Failure::kCommunicationError;
  }
  return has_same_command(request, reply) ? Failure::kNone : Failure::kWrongReply;
}

std::string_view text_of(Failure failure) {
  constexpr std::array kTexts{
      "answered",
      "no reply",
      "the reply was damaged",
      "the reply did not match the request",
      "the device received the request damaged",
      "the line stayed busy",
      "the round trip is too long to share the loop with another master or a bursting device",
      "two devices answered",
  };
  return kTexts.at(static_cast<std::size_t>(failure));
}

class MasterStation::State {
 public:
  State(MasterSettings settings, BurstSink on_burst) : settings_(settings), on_burst_(std::move(on_burst)) {}

  void submit(Request request, OutcomeSink done) {
    request.frame.kind = FrameKind::kRequest;
    request.frame.master = request.role.value_or(settings_.role);
    request.frame.burst_mode = false;
    Bytes bytes = to_bytes(request.frame);
    if (request.has_wrong_check_byte) bytes.back() ^= 0xFFU;
    jobs_.push_back({std::move(request), std::move(bytes), std::move(done)});
  }

  [[nodiscard]] std::size_t pending() const { return jobs_.size(); }
  [[nodiscard]] LineWatch& line() { return line_; }
  void set_round_trip(Duration round_trip) { round_trip_ = round_trip; }

  void foretold(const Frame& header, TimeSpan span) {
    line_.foretold(header, span);
    if (!try_ || header.kind != FrameKind::kReply) return;
    if (const auto& tell = jobs_.front().request.on_reply_begun) tell();
  }

  void heard(const HeardFrame& heard) {
    const std::optional<Frame> frame = heard.is_usable() ? heard.frame() : std::nullopt;
    const bool is_latest = line_.heard(frame, heard.span);
    if (frame) note_other_talker(*frame, heard.span.end);
    if (frame) note_identity(*frame);
    if (const std::optional<Frame> other = parse_frame(heard.overlapping); frame && other) note_identity(*other);
    if (is_latest && try_) follow_try(*try_, frame, heard);
    if (frame && frame->kind == FrameKind::kBurst && on_burst_) on_burst_(heard);
  }

  std::optional<Transmission> poll(Time now) {
    if (!now_) line_.begin(now);
    now_ = now;
    if (try_ && !line_.is_busy(now) && now >= reply_deadline()) end_try({.failure = try_->failure, .time = now});
    if (jobs_.empty()) return std::nullopt;

    if (!give_up_at_) give_up_at_ = now + settings_.patience;
    if (now >= *give_up_at_) {
      finish({.failure = Failure::kLineBusy, .time = now});
    } else if (!try_ && is_contested(jobs_.front().request.frame.address, now)) {
      finish({.failure = Failure::kTwoReplies, .time = now, .rival_replies = two_replies_});
    } else if (!try_ && cannot_share(now)) {
      finish({.failure = Failure::kRoundTripTooLong, .time = now});
    } else if (!try_ && !line_.is_busy(now) && now >= turn(now).first) {
      return send(now);
    }
    return std::nullopt;
  }

  [[nodiscard]] Time next_poll() const {
    if (!now_) return Time{};
    if (jobs_.empty()) return Time::max();
    if (!give_up_at_ || (!try_ && cannot_share(*now_))) return *now_;
    if (line_.is_busy(*now_)) return *give_up_at_;
    return std::min(*give_up_at_, try_ ? reply_deadline() : turn(*now_).first);
  }

 private:
  struct Job {
    Request request;
    Bytes bytes;
    OutcomeSink done;
    int tries = 0;
    int answers = 0;  ///< Tries that got a valid reply, even a communication error.
    std::optional<HeardFrame> heard_request{};
    bool has_echo = false;
  };
  /// The first job, while it is on the line or waits for its reply.
  struct Try {
    Time end;                             ///< Of the request.
    Failure failure = Failure::kNoReply;  ///< The result unless a better one arrives.
  };

  [[nodiscard]] Master role() const { return jobs_.empty() ? settings_.role : jobs_.front().request.frame.master; }

  [[nodiscard]] bool cannot_share(Time now) const {
    return round_trip_ > kLongestSharedRoundTrip && now < shared_until_;
  }

  [[nodiscard]] Turn turn(Time now) const {
    return next_turn(line_, {role(), round_trip_, line_.quiet_since() < bursts_until_}, now);
  }

  [[nodiscard]] Duration time_out() const {
    return settings_.time_out.value_or(role() == Master::kPrimary ? kPrimaryQuietTime : kSecondaryQuietTime);
  }

  // A retry that is to be on time must be decided a round trip early, but never while a reply may still begin.
  [[nodiscard]] Time reply_deadline() const {
    const Duration least = std::min(time_out(), kSlaveTimeOut + kCarrierDetectTime);
    const Duration early = round_trip_ > kLongestSharedRoundTrip ? Duration{} : round_trip_;
    return line_.quiet_since() + std::max(time_out() - early, least);
  }

  Transmission send(Time now) {
    Job& job = jobs_.front();
    Transmission transmission{job.bytes, job.request.preambles.value_or(settings_.preambles), now + round_trip_,
                              job.request.distortion};
    job.heard_request = frames_in(job.bytes, transmission.end() - std::ssize(job.bytes) * kCharacterTime).at(0);
    job.has_echo = false;
    if (job.request.on_sent) job.request.on_sent();
    if (transmission.start - line_.quiet_since() >= kBurstQuietTime) bursts_until_ = Time::min();
    line_.sent(job.request.frame, transmission, now);
    ++job.tries;
    identities_.clear();
    asked_ = job.request.frame;
    try_ = Try{transmission.end()};
    give_up_at_ = transmission.end() + time_out() + settings_.patience;
    return transmission;
  }

  // If two devices answer, together or one after the other, it is unknown which device was meant.
  void note_identity(const Frame& reply) {
    if (!asked_ || asked_->command != kIdentify || reply.master != role() || !device_id_in(reply) ||
        judge_reply(*asked_, reply) != Failure::kNone)
      return;
    if (identities_.empty()) identities_ = {reply};
    if (device_id_in(reply) == device_id_in(identities_.front())) return;
    two_replies_ = identities_ = {identities_.front(), reply};
    contested_until_ = now_.value_or(Time{}) + kOtherTalkerMemory;
  }

  [[nodiscard]] bool is_contested(Address address, Time now) const {
    return now < contested_until_ && address.is_long &&
           std::ranges::count(two_replies_, address.value & kDeviceIdMask, device_id_in) > 0;
  }

  void note_other_talker(const Frame& frame, Time end) {
    const bool shows_bursts = frame.kind == FrameKind::kBurst || (frame.kind == FrameKind::kReply && frame.burst_mode);
    if (shows_bursts) {
      bursts_until_ = end + kBurstMemory;
      bursting_device_ = frame.address;
    } else if (frame.kind == FrameKind::kReply && frame.address == bursting_device_) {
      bursts_until_ = Time::min();
    }
    if (shows_bursts || frame.master != role()) shared_until_ = end + kOtherTalkerMemory;
  }

  void follow_try(Try& attempt, const std::optional<Frame>& frame, const HeardFrame& heard) {
    Job& job = jobs_.front();
    if (identities_.size() > 1) {
      finish({.failure = Failure::kTwoReplies, .time = heard.span.end, .rival_replies = identities_});
    } else if (!frame) {
      const std::optional<Frame> header = parse_header(heard.bytes);
      const bool is_echo = heard.span.start < attempt.end && (!header || header->kind != FrameKind::kReply);
      if (!is_echo) attempt.failure = Failure::kDamagedReply;
    } else if (heard.bytes == job.bytes) {
      attempt.end = heard.span.end;
      job.heard_request = heard;
      job.has_echo = true;
    } else if (frame->kind != FrameKind::kReply || frame->master != role()) {
      // The loop has moved on, so any reply from now on is to somebody else's request.
      end_try({.failure = attempt.failure, .time = heard.span.end});
    } else if (const Failure failure = judge_reply(job.request.frame, *frame);
               failure == Failure::kWrongReply || failure == Failure::kNoReply) {
      end_try({.failure = failure, .time = heard.span.end});
    } else {
      end_try({.failure = failure, .reply = frame, .time = heard.span.start, .heard_reply = heard});
    }
  }

  void end_try(Outcome outcome) {
    try_.reset();
    give_up_at_.reset();
    Job& job = jobs_.front();
    if (outcome.reply) ++job.answers;
    const bool has_retry = job.tries <= job.request.retries.value_or(settings_.retries);
    const bool is_safe = job.request.is_repeatable || outcome.failure == Failure::kCommunicationError;
    if (outcome.failure == Failure::kNone || !has_retry || !is_safe) finish(std::move(outcome));
  }

  void finish(Outcome outcome) {
    try_.reset();
    give_up_at_.reset();
    const Job job = std::move(jobs_.front());
    jobs_.pop_front();
    outcome.tries = job.tries;
    outcome.heard_request = job.heard_request;
    outcome.has_echo = job.has_echo;
    outcome.lost_a_reply = job.answers < job.tries;
    if (job.done) job.done(outcome);
  }

  MasterSettings settings_;
  BurstSink on_burst_;
  Duration round_trip_{};
  LineWatch line_;
  std::optional<Time> now_;  ///< Of the last poll.

  std::deque<Job> jobs_;
  std::optional<Try> try_;
  std::optional<Time> give_up_at_;

  Time shared_until_ = Time::min();
  Time bursts_until_ = Time::min();
  std::optional<Address> bursting_device_;

  std::optional<Frame> asked_;      ///< The latest request that was sent.
  std::vector<Frame> identities_;   ///< The different identities that answered that request.
  std::vector<Frame> two_replies_;  ///< The latest two that answered one request.
  Time contested_until_ = Time::min();
};

MasterStation::MasterStation(MasterSettings settings, BurstSink on_burst)
    : state_(std::make_unique<State>(settings, std::move(on_burst))) {}
MasterStation::MasterStation(MasterStation&&) noexcept = default;
MasterStation& MasterStation::operator=(MasterStation&&) noexcept = default;
MasterStation::~MasterStation() = default;

void MasterStation::submit(Request request, OutcomeSink done) { state_->submit(std::move(request), std::move(done)); }
std::size_t MasterStation::pending() const { return state_->pending(); }
void MasterStation::carrier_on(Time time) { state_->line().carrier_on(time); }
void MasterStation::carrier_off(Time time) { state_->line().carrier_off(time); }
void MasterStation::foretold(const Frame& header, TimeSpan span) { state_->foretold(header, span); }
void MasterStation::heard(const HeardFrame& frame) { state_->heard(frame); }
std::optional<Transmission> MasterStation::poll(Time now) { return state_->poll(now); }
Time MasterStation::next_poll() const { return state_->next_poll(); }
void MasterStation::set_round_trip(Duration round_trip) { state_->set_round_trip(round_trip); }

}  // namespace hartwave::link
