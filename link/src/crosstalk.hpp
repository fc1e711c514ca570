#pragma once

#include <deque>

#include "hartwave/dsp/receiver.hpp"
#include "hartwave/link/heard_frame.hpp"

namespace hartwave::link {

/// Distinguishes a neighbouring loop's frames from this loop's. They are much fainter, and ignore this loop's turns.
class CrosstalkWatch {
 public:
  /// Takes each frame as it is heard, and adds Problem::kCrosstalk where that is due.
  void judge(HeardFrame& heard, const dsp::Receiver& receiver);

 private:
  struct Level {
    double dbfs;
    Time time;
  };

  void hear_own(const HeardFrame& heard, const std::optional<Frame>& frame, const dsp::Receiver& receiver);
  [[nodiscard]] bool belongs_here(const Frame& frame, Time start) const;
  [[nodiscard]] bool began_over_faint_carrier(const HeardFrame& heard, const dsp::Receiver& receiver) const;

  std::optional<Level> own_;    ///< Of the loop's strongest recent frames.
  std::optional<Level> faint_;  ///< Of the latest faint frame that had no part in this loop's conversation.
  std::deque<Address> own_addresses_;
  std::optional<Frame> request_;  ///< This loop's latest request.
  Time request_end_;
  Time faint_end_;  ///< Of the latest faint frame that ran its full length.
  int overlaps_ = 0;
  Time last_overlap_;
};

}  // namespace hartwave::link
