#pragma once

#include "devices/answer.hpp"

namespace hartwave {

/// A detector keeps its alarm in the additional status. So if a device has a status that no master asks for, or that no
/// profile explains, all is not known to be well.
class UnexplainedStatus {
 public:
  /// `is_explained` if a sign of the profile stands. Returns the start of an announcement that has just ended unread.
  std::optional<Time> hear(const Answer& answer, bool is_explained);

  /// Nothing if there is none.
  [[nodiscard]] std::optional<Time> since() const { return since_; }
  /// Whether a master has read it, or has had its chance to.
  [[nodiscard]] bool is_lasting() const { return is_lasting_; }
  /// What command 48 has shown.
  [[nodiscard]] const std::vector<std::string>& contents() const { return contents_; }
  /// The flags of the extended device status, if it has lately had any.
  [[nodiscard]] const Freshness& alert() const { return alert_; }
  [[nodiscard]] const std::string& alert_text() const { return alert_text_; }

  void save(std::vector<Fact>& facts) const;
  void restore(const Fact& fact);

 private:
  void hear_extended_status(const Answer& answer);

  std::optional<Time> since_;
  bool is_lasting_ = false;
  int announcements_ = 0;
  std::vector<std::string> contents_;
  bool is_announced_ = false;  ///< `contents_` came with an announcement, and so go when that does.
  Freshness read_as_empty_;    ///< Command 48 showed nothing, though the announcement went on.

  Freshness alert_;
  std::string alert_text_;
};

}  // namespace hartwave
