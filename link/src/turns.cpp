#include "turns.hpp"

#include <algorithm>

#include "hartwave/link/master.hpp"

// A quiet line is shared out in rounds of RT2 + HOLD. One master leads each round, and the other follows:
//
//   characters  0    2                  8    10   12
//               |lead|                  |foll|lead|  ...
//
// After a reply the rounds begin at once, and the master that was not answered leads. After anything else they begin
// at the primary's RT1, and the primary leads, which puts the secondary at its own RT1.

namespace hartwave::link {
namespace {

constexpr Duration kRound = kLinkGrantTime + kHoldTime;
static_assert(kPrimaryQuietTime + kLinkGrantTime == kSecondaryQuietTime);

struct Rounds {
  Time start;
  Master leader = Master::kPrimary;
  bool is_handed_over = false;  ///< A frame passed the turn, so nobody can send before the leader.
};

Master other_than(Master master) { return master == Master::kPrimary ? Master::kSecondary : Master::kPrimary; }

// The turn that nobody else can claim: straight after a frame, which need not have ended yet.
Turn handed_over(Time frame_end, Duration round_trip) {
  return {frame_end + kTurnAroundTime - round_trip, frame_end + kHoldTime - round_trip};
}

// A turn that is safe only once the master has heard that nobody started by `rival_until`. With a long round trip, that
// can be after `closes`, but kLongestSharedRoundTrip still keeps it clear of the other master's next turn.
Turn after_rival(Time rival_until, Time opens, Time closes, Duration round_trip) {
  const Time first = std::max(opens - round_trip, rival_until + kCarrierDetectTime);
  return {first, std::max(closes - round_trip, first + kCarrierDetectTime)};
}

Turn turn_in(const Rounds& rounds, std::int64_t round, TurnTaker master) {
  const Time start = rounds.start + round * kRound;
  if (master.role != rounds.leader) {
    return after_rival(start + kHoldTime, start + kLinkGrantTime, start + kRound - kCarrierDetectTime,
                       master.round_trip);
  }
  if (round > 0) return after_rival(start, start, start + kHoldTime, master.round_trip);
  if (rounds.is_handed_over) return handed_over(start, master.round_trip);
  const Time last_reply_start = start - (kPrimaryQuietTime - kSlaveTimeOut);
  return after_rival(last_reply_start, start, start + kHoldTime, master.round_trip);
}

}  // namespace

Turn next_turn(const LineWatch& line, TurnTaker master, Time now) {
  const LineWatch::LastFrame* last = line.last_frame();
  const bool is_burst = last != nullptr && last->kind == FrameKind::kBurst;
  const bool is_reply = last != nullptr && last->kind == FrameKind::kReply;
  if (is_burst && last->master != master.role) {
    const Turn turn = handed_over(last->end, master.round_trip);
    if (now <= turn.last) return turn;
  }

  Rounds rounds{line.quiet_since() + kPrimaryQuietTime};
  if (master.hears_bursts || is_burst || (is_reply && last->burst_mode)) {
    rounds = {line.quiet_since() + kBurstQuietTime};
  } else if (is_reply) {
    rounds = {last->end, other_than(last->master), true};
  }

  // With such a long round trip, no turn is safe from another master. So this master sends only if it is alone, and
  // need not wait.
  if (master.round_trip > kLongestSharedRoundTrip) return {turn_in(rounds, 0, master).first, Time::max()};

  std::int64_t round = std::max<std::int64_t>((now - rounds.start) / kRound, 0);
  while (turn_in(rounds, round, master).last < now) ++round;
  return turn_in(rounds, round, master);
}

}  // namespace hartwave::link
