#include "hartwave/link/slave.hpp"

#include <algorithm>

#include "line_watch.hpp"

namespace hartwave::link {
namespace {

/// The first status byte of a reply to a damaged request. Nothing for damage that leaves the request's end in doubt.
std::optional<std::uint8_t> communication_error(const HeardFrame& heard) {
  unsigned faults = 0;
  for (const Problem problem : heard.problems) {
    if (problem == Problem::kTruncated || problem == Problem::kGap || problem == Problem::kNoStart) return std::nullopt;
    if (problem == Problem::kParity) faults |= 0x40U;  // Vertical parity error.
    if (problem == Problem::kFraming) faults |= 0x10U;
    if (problem == Problem::kCheckByte) faults |= 0x08U;  // Longitudinal parity error.
  }
  if (faults == 0) return std::nullopt;
  return static_cast<std::uint8_t>(0x80U | faults);
}

/// Whether the delimiter, the address and the byte count are undamaged. In the header, only the command may be damaged.
bool has_valid_header(const HeardFrame& heard) {
  const std::size_t size = header_size(heard.bytes.front());
  const auto is_vital = [&](std::size_t index) { return index < size && index != size - 2; };
  return std::ranges::none_of(heard.bad_bytes, is_vital) &&
         std::ranges::none_of(heard.repaired_bits, is_vital, &BitPlace::byte);
}

}  // namespace

class SlaveStation::State {
 public:
  explicit State(Responder responder) : responder_(std::move(responder)) {}

  [[nodiscard]] LineWatch& line() { return line_; }
  void set_round_trip(Duration round_trip) {
    round_trip_ = round_trip;
    shortest_round_trip_ = std::min(shortest_round_trip_, round_trip);
  }

  void heard(const HeardFrame& heard) {
    const std::optional<Frame> frame = heard.integrity == Integrity::kOk ? heard.frame() : std::nullopt;
    if (!line_.heard(frame, heard.span)) return;
    // After any new frame, a late reply could be mistaken for the answer to a different request.
    reply_.reset();
    const std::optional<Frame> request = frame ? frame : parse_header(heard.bytes);
    if (!request || request->kind != FrameKind::kRequest || !request->expansion.empty()) return;

    std::optional<Answer> answer = frame ? answer_valid(*frame, heard.span.end) : answer_damaged(*request, heard);
    if (!answer || answer->delay > kSlaveTimeOut) return;
    answer->frame.kind = FrameKind::kReply;
    answer->frame.master = request->master;
    answer->frame.burst_mode = is_bursting();
    preambles_ = answer->preambles;
    const Duration delay = std::clamp(answer->delay, kTurnAroundTime, kSlaveTimeOut - kCarrierDetectTime);
    reply_ = {std::move(answer->frame), heard.span.end + delay, heard.span.end + kSlaveTimeOut};
  }

  std::optional<Transmission> poll(Time now) {
    // A primary master switched on at the same instant waits as long as a first burst would, and must go first.
    if (!now_) line_.begin(now + 2 * kHoldTime);
    now_ = now;
    if (reply_ && now + round_trip_ > reply_->latest) {
      // A long round trip may have been a temporary stall, and only the echo of another reply can show that.
      const bool is_worth_a_try = has_held_back_ && now + shortest_round_trip_ <= reply_->latest;
      has_held_back_ = true;
      if (!is_worth_a_try) reply_.reset();
    }
    if (now < next_poll()) return std::nullopt;

    if (reply_) {
      const Frame frame = std::move(reply_->frame);
      reply_.reset();
      has_held_back_ = false;
      return send(frame, preambles_, now);
    }
    Answer burst = responder_.burst(burst_master_, now);
    burst.frame.kind = FrameKind::kBurst;
    burst.frame.master = burst_master_;
    burst.frame.burst_mode = true;
    burst_master_ = burst_master_ == Master::kPrimary ? Master::kSecondary : Master::kPrimary;
    return send(burst.frame, burst.preambles, now);
  }

  [[nodiscard]] Time next_poll() const {
    if (!now_) return Time{};
    if (line_.is_busy(*now_)) return Time::max();
    if (reply_) return reply_->due - round_trip_;
    return is_bursting() ? next_burst() : Time::max();
  }

 private:
  struct Reply {
    Frame frame;
    Time due;
    Time latest;
  };

  [[nodiscard]] bool is_bursting() const {
    return responder_.burst && responder_.is_bursting && responder_.is_bursting();
  }

  // Masters wait long for a bursting device, so a long round trip only delays its burst.
  [[nodiscard]] Time next_burst() const {
    const LineWatch::LastFrame* last = line_.last_frame();
    const Time quiet = line_.quiet_since();
    const auto after = [&](Duration pause, Duration others_may_begin) {
      return quiet + std::max(pause - round_trip_, others_may_begin + kCarrierDetectTime);
    };
    if (last == nullptr || last->kind == FrameKind::kRequest) return after(kPrimaryQuietTime, kSlaveTimeOut);
    if (last->kind == FrameKind::kBurst) return after(kLinkGrantTime, kHoldTime);
    return quiet + kTurnAroundTime - round_trip_;
  }

  [[nodiscard]] std::optional<Answer> answer_valid(const Frame& request, Time time) const {
    if (request.address != Address::broadcast() && !responder_.has_address(request.address)) return std::nullopt;
    return responder_.answer(request, time);
  }

  [[nodiscard]] std::optional<Answer> answer_damaged(const Frame& header, const HeardFrame& heard) const {
    const std::optional<std::uint8_t> error = communication_error(heard);
    if (!error || !has_valid_header(heard)) return std::nullopt;
    if (header.address == Address::broadcast() || !responder_.has_address(header.address)) return std::nullopt;
    return Answer{.frame = {.address = header.address, .command = header.command, .data = {*error, 0}},
                  .preambles = preambles_};
  }

  Transmission send(const Frame& frame, int preambles, Time now) {
    Transmission transmission{to_bytes(frame), preambles, now + round_trip_};
    line_.sent(frame, transmission, now);
    return transmission;
  }

  Responder responder_;
  Duration round_trip_{};
  Duration shortest_round_trip_ = kSlaveTimeOut;
  bool has_held_back_ = false;  ///< The last reply would have been late, and was not sent.
  LineWatch line_;
  std::optional<Time> now_;  ///< Of the last poll.
  std::optional<Reply> reply_;
  int preambles_ = kUsualPreambles;  ///< As in the device's latest answer.
  Master burst_master_ = Master::kPrimary;
};

SlaveStation::SlaveStation(Responder responder) : state_(std::make_unique<State>(std::move(responder))) {}
SlaveStation::SlaveStation(SlaveStation&&) noexcept = default;
SlaveStation& SlaveStation::operator=(SlaveStation&&) noexcept = default;
SlaveStation::~SlaveStation() = default;

void SlaveStation::carrier_on(Time time) { state_->line().carrier_on(time); }
void SlaveStation::carrier_off(Time time) { state_->line().carrier_off(time); }
void SlaveStation::foretold(const Frame& header, TimeSpan span) { state_->line().foretold(header, span); }
void SlaveStation::heard(const HeardFrame& frame) { state_->heard(frame); }
std::optional<Transmission> SlaveStation::poll(Time now) { return state_->poll(now); }
Time SlaveStation::next_poll() const { return state_->next_poll(); }
void SlaveStation::set_round_trip(Duration round_trip) { state_->set_round_trip(round_trip); }

}  // namespace hartwave::link
