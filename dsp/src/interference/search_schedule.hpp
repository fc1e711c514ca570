#pragma once

#include "math/baseband.hpp"

namespace hartwave::dsp {

/// Decides when to search for interference. On a good line, a search costs more than all the rest of the receiver.
///
/// | The line                                       | Is searched                                         |
/// |------------------------------------------------|-----------------------------------------------------|
/// | has never had a pause, which a tone may fill   | at each chance                                      |
/// | carries clear characters only                  | never                                               |
/// | is quiet                                       | at every 8th chance                                 |
/// | carries unclear characters                     | at each chance, and after 20 failures at every 3rd  |
class SearchSchedule {
 public:
  /// A chance to search comes this often: about every 0.1 s.
  static constexpr Index kInterval = 2 * kSlice;

  // Each time is a baseband sample's number.
  void note_carrier(Index now) { last_activity_ = now; }
  void note_character(Index now, bool is_sure, float power);
  void note_success(Index now);

  [[nodiscard]] Index last_sure_character() const { return last_sure_; }
  /// Interference weaker than this, 27 dB below the weakest sender, is left alone.
  [[nodiscard]] float negligible_power() const { return 0.002F * weakest_power_; }

  /// Is asked once at each chance. `slice_end` is a multiple of kInterval.
  [[nodiscard]] bool is_due(Index now, Index slice_end, bool has_paused, bool is_cleaning);

 private:
  static constexpr Index kLongAgo = -(Index{1} << 20);

  Index last_sure_ = kLongAgo;
  Index last_unsure_ = kLongAgo;
  Index last_activity_ = 0;  ///< When there last was a carrier, or a new tone.
  Index failures_ = 0;
  float weakest_power_ = 0;  ///< Of the senders that have lately been read with ease.
};

}  // namespace hartwave::dsp
