#pragma once

#include "analysis/dates.hpp"

namespace hartwave {

/// Turns the dates of a log or a capture into times that go on even where its clock was set back.
class Timeline {
 public:
  struct Moment {
    Time time;
    Duration set_back{};       ///< By how much, if the clock was set back just before.
    bool has_stepped = false;  ///< In either direction.
  };

  /// `zero` is the date of time 0.
  explicit Timeline(Date zero) : zero_(zero) {}

  [[nodiscard]] Moment advance(Date date);

 private:
  Date zero_;
  Time now_;
};

}  // namespace hartwave
