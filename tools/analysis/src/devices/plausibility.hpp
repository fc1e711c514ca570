#pragma once

#include "devices/answer.hpp"

namespace hartwave {

/// Notices values that a working detector would not give, though its status says nothing.
class Plausibility {
 public:
  void hear(const Answer& answer, bool is_detector);

  /// A sentence, or empty if there is no doubt.
  [[nodiscard]] const std::string& doubt() const { return reading_doubt_.empty() ? current_doubt_ : reading_doubt_; }

 private:
  [[nodiscard]] std::string doubt_about(const Reading& reading) const;

  std::optional<std::string> unit_;  ///< Since it last gave its identity, or was set up anew.
  bool had_changed_ = false;
  std::string reading_doubt_;
  std::string current_doubt_;
};

}  // namespace hartwave
