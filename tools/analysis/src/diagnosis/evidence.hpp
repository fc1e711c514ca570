#pragma once

#include <algorithm>
#include <bitset>

namespace hartwave {

/// Which of the latest bursts showed a symptom. One alone may be a poor measurement.
class Evidence {
 public:
  void add(bool shows_it) {
    recent_ <<= 1;
    recent_[0] = shows_it;
    bursts_ = std::min(bursts_ + 1, kMemory);
  }

  /// Three bursts are enough, and at the end of a short input so is a third of all.
  [[nodiscard]] bool is_enough(bool is_end) const {
    return hits() >= 3 || (is_end && hits() > 0 && 3 * hits() >= bursts_);
  }

  [[nodiscard]] std::size_t hits() const { return recent_.count(); }
  [[nodiscard]] std::size_t bursts() const { return bursts_; }

 private:
  /// Enough for one device among fifteen to speak four times.
  static constexpr std::size_t kMemory = 128;

  std::bitset<kMemory> recent_;
  std::size_t bursts_ = 0;
};

}  // namespace hartwave
