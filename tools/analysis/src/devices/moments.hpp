#pragma once

#include <array>

#include "episodes/episode_book.hpp"

namespace hartwave {

/// Finds a device's restarts, and the changes to its settings.
class Moments {
 public:
  /// `key` names the device. Its code is not used.
  void hear(const stack::Message& answer, Time time, const Subject& device, EpisodeBook::Key key, EpisodeBook& book);

 private:
  /// A bit of the device status that each master is shown for itself, so that one cause raises it twice.
  class MasterFlag {
   public:
    explicit MasterFlag(bool is_taken_as_set) : is_set_{is_taken_as_set, is_taken_as_set} {}
    /// Returns whether it has risen for a new cause.
    bool hear(link::Master master, bool is_set);

   private:
    std::array<bool, 2> is_set_;
    std::array<bool, 2> has_seen_cause_{true, true};
  };
  struct Write {
    std::uint16_t command = 0;
    Bytes data;
    Time time;
  };

  [[nodiscard]] bool is_new_write(const stack::Message& answer, Time time);
  [[nodiscard]] bool is_new_change(const stack::Message& answer);

  bool has_status_ = false;
  MasterFlag cold_start_{false};
  MasterFlag changed_{true};  ///< One that is set from the start may be years old.
  std::optional<double> change_count_;
  std::vector<Write> recent_writes_;
};

}  // namespace hartwave
