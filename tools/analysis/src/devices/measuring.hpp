#pragma once

#include "devices/answer.hpp"

namespace hartwave {

/// The first question about a device: is it measuring?
class Measuring {
 public:
  /// Why a device that answers gives no reading.
  struct Hindrance {
    Time since;
    std::string text;  ///< What it gives: "no value".
  };

  void hear(const Answer& answer);
  /// A reply that is an error, or that cannot be trusted.
  void hear_error(const stack::Message& message, Time time);
  void revoke(Time time) { yes_.revoke(time); }

  [[nodiscard]] const Freshness& yes() const { return yes_; }
  [[nodiscard]] bool has_measured() const { return has_measured_; }
  [[nodiscard]] bool holds(Time now) const { return yes_.holds(now) && !is_denied(); }
  /// Null if it is measuring, or is only not asked. With `is_end`, no more replies will come to settle a doubt.
  [[nodiscard]] const Hindrance* hindrance(Time now, bool is_end = false) const;
  /// Null unless the primary variable was read lately.
  [[nodiscard]] const Reading* reading(Time now) const { return reading_ && yes_.holds(now) ? &*reading_ : nullptr; }

  void save(Time now, std::vector<Fact>& facts) const;
  void restore(const Fact& fact);

 private:
  /// Each stands until a reply that could show it shows that it is gone.
  enum Denial { kNoPrimaryValue, kNoOtherValue, kBadQuality, kDenialCount };

  [[nodiscard]] bool is_denied() const;
  void count_error(std::string text, bool asked_for_reading, Time time);

  Freshness yes_;
  bool has_measured_ = false;
  std::optional<Reading> reading_;
  std::array<std::optional<Hindrance>, kDenialCount> denials_;

  // Since the last good reading.
  Hindrance errors_;
  int error_count_ = 0;
  bool has_refused_reading_ = false;
};

}  // namespace hartwave
