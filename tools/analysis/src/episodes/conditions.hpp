#pragma once

#include <array>
#include <string>
#include <vector>

#include "hartwave/analysis/event.hpp"

namespace hartwave {

/// What one device's replies have shown of its alarm, fault and so on. A sign holds until a reply shows otherwise.
class Conditions {
 public:
  void hear_request(const stack::Message& message);
  /// A trusted answer. Returns whether it shows if the device is in alarm.
  bool hear_answer(const stack::Message& message);

  /// The flags and values by which it holds. None if it does not.
  [[nodiscard]] std::vector<std::string> reasons_for(stack::Condition condition) const;
  /// Whether any of the profile's signs holds, which would explain "more status available".
  [[nodiscard]] bool has_any() const;

 private:
  struct Watch {
    const stack::Sign* sign;
    bool is_in_additional_status = false;
    /// Whether the device status says "more status available" while it holds. Nothing until that is known.
    std::optional<bool> is_announced;
    bool is_fresh = false;  ///< The latest answer showed whether it holds.
    std::vector<std::string> reasons;
  };

  void adopt(const stack::Profile* profile);
  void learn_announcements(bool is_quiet);
  void follow_loop_current(const stack::Message& message);
  [[nodiscard]] bool is_multidrop() const;

  std::optional<const stack::Profile*> profile_;
  std::vector<Watch> watches_;
  unsigned device_status_ = 0;

  std::optional<bool> is_current_mode_on_;
  std::optional<unsigned> polling_address_;
  std::optional<double> current_ma_;
  bool has_moved_current_ = false;  ///< It has been seen with a current that was not fixed.
};

}  // namespace hartwave
