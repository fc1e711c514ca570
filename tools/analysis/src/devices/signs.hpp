#pragma once

#include <array>
#include <string>
#include <vector>

#include "devices/answer.hpp"
#include "hartwave/analysis/analyser.hpp"

namespace hartwave {

/// Follows the signs of a device's profile, and the user's alarm level. A sign that a reply has shown stands until a
/// reply that could show it shows that it is gone.
class Signs {
 public:
  /// Keeps what is known of those signs that stay.
  void choose(const stack::Profile* profile, const AlarmLevel* level);

  void hear_request(const stack::Message& message);
  void hear(const Answer& answer);
  void revoke(Time time);

  [[nodiscard]] bool shows(stack::Condition condition) const;
  [[nodiscard]] bool shows_any() const;
  [[nodiscard]] bool shows_low_alarm() const;
  [[nodiscard]] bool explains_current() const;
  void add_reasons(stack::Condition condition, std::vector<std::string>& reasons) const;

  [[nodiscard]] bool has_alarm_sign() const;
  /// Whether the latest answer had a reading that could be held against the user's level.
  [[nodiscard]] bool has_tried_level() const { return has_level_ && watches_.back().is_read_now; }
  [[nodiscard]] bool has_level() const { return has_level_; }
  /// Until when the replies show that there is no alarm. Null if there is no way to know that.
  [[nodiscard]] const Freshness* alarm_free() const;
  /// The commands that would show an alarm, and have not been heard lately.
  [[nodiscard]] std::vector<std::string> missing_alarm_commands(Time now) const;

  void save(Time now, std::vector<Fact>& facts) const;
  void restore(const Fact& fact);

 private:
  /// Whether the device status says "more status available" while a sign holds. Journals store the numbers.
  enum class Announcement {
    kNotKnown,
    kPromised,  ///< By the manual. So a quiet status shows that the sign is absent.
    kHeard,     ///< The end of that announcement ends the sign, but shows nothing after that.
    kNever,     ///< The sign was shown with a quiet status.
  };
  struct Watch {
    stack::Sign sign;
    std::string name;  ///< It is the same in every run.
    std::string unit;  ///< If it is not empty, the sign holds only for a reading in this unit.
    bool is_in_additional_status = false;
    bool can_be_reached = true;  ///< A level above the device's range can never show an alarm.
    Announcement announcement = Announcement::kNotKnown;
    bool is_read_now = false;  ///< The latest answer has its field.
    std::vector<std::string> reasons;
    Freshness absent;
  };

  [[nodiscard]] static std::optional<std::vector<std::string>> reasons_in(const Answer& answer, const Watch& watch);
  [[nodiscard]] bool is_shown_absent_otherwise(const Watch& watch, const Answer& answer) const;
  void learn_announcements(const Answer& answer);

  std::vector<Watch> watches_;
  bool has_level_ = false;                ///< The user's. It is the last watch.
  bool is_silenced_ = false;              ///< A master has sent the status back, which ends its announcement.
  bool is_status_polled_ = false;         ///< Command 48 is asked regularly, with no announcement.
  std::array<bool, 2> was_announcing_{};  ///< To each master, in its latest reply.
};

}  // namespace hartwave
