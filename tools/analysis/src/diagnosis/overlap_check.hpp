#pragma once

#include "analysis/complaint.hpp"
#include "diagnosis/burst.hpp"
#include "hartwave/analysis/event.hpp"

namespace hartwave {

/// Finds senders that talk at once: `collision` and `crosstalk`.
class OverlapCheck {
 public:
  /// `event` is null for a burst with no frame.
  void hear(const HeardBurst& burst, const FrameEvent* event);
  void complain(bool is_end, Complaints& complaints);
  /// Something else has been found that beats with a carrier.
  void forget_beat() { beat_.reset(); }

  /// The end of the latest burst that may have been a collision.
  [[nodiscard]] std::optional<Time> last_overlap() const { return last_overlap_; }

 private:
  void hear_frame(const FrameEvent& event);
  void hear_beat(const HeardBurst& burst);

  std::optional<FrameEvent> previous_;  ///< If another frame could conflict with it.
  std::optional<TimeSpan> beat_;        ///< Of an unreadable burst, until the line has been seen to be clean.
  std::optional<Time> last_overlap_;
  std::int64_t clean_since_beat_ = 0;
  std::int64_t doubtful_bursts_ = 0;      ///< Since the last clean one.
  std::optional<double> strongest_dbfs_;  ///< Of any valid frame.
  bool has_frames_ = false;
  bool has_clean_burst_ = false;
  bool needs_clean_burst_ = false;  ///< A beat has been heard that an echo or noise could well have made.
  Complaints pending_;
};

}  // namespace hartwave
