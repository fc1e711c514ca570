#pragma once

#include "line_watch.hpp"

namespace hartwave::link {

/// A bursting device restarts a quiet loop after one RT1, so two RT1 of silence mean that no device is bursting.
constexpr Duration kBurstQuietTime = 2 * kPrimaryQuietTime;

/// When a master may decide to send. Its carrier then begins a round trip later.
struct Turn {
  Time first;
  Time last;
};

struct TurnTaker {
  Master role = Master::kPrimary;
  Duration round_trip{};
  bool hears_bursts = false;
};

/// The master's first turn that is not over at `now`, if the line stays as it is.
[[nodiscard]] Turn next_turn(const LineWatch& line, TurnTaker master, Time now);

}  // namespace hartwave::link
