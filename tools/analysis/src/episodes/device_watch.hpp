#pragma once

#include <array>

#include "episodes/conditions.hpp"
#include "episodes/episode_book.hpp"
#include "episodes/rhythm.hpp"

namespace hartwave {

/// Follows one device, and enters its episodes in the book.
class DeviceWatch {
 public:
  DeviceWatch(EpisodeBook& book, int channel, Subject subject, Time now);

  [[nodiscard]] const Subject& subject() const { return subject_; }
  [[nodiscard]] std::optional<Time> last_answer() const { return last_answer_; }
  /// It stays the same when the device's long address becomes known.
  [[nodiscard]] EpisodeBook::Key key(std::string_view code) const {
    return {channel_, std::string{code}, first_address_};
  }

  void hear_request(const stack::Message& message) { conditions_.hear_request(message); }
  /// An `ok` reply or burst. Returns whether the state of its alarm is known.
  bool hear_answer(const FrameEvent& event, Time time);
  /// Others are being heard at this time.
  void check_presence(Time now);
  void excuse_until(Time time) { rhythm_.excuse_until(time); }
  void finish() { raise_unexplained_status(); }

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

  /// A master asks a device a few things in each round. After more, its last word on an alarm is out of date.
  static constexpr int kMaxAnswersSinceCheck = 8;

  [[nodiscard]] bool is_blind() const;
  void learn_name(const stack::Message& message);
  void tell_moments(const stack::Message& message, Time time);
  void tell_write(const stack::Message& message, Time time);
  void tell_conditions(Time time);
  void tell_unexplained_status(const stack::Message& message, Time time);
  /// If there is one.
  void raise_unexplained_status();

  EpisodeBook* book_;
  int channel_;
  link::Address first_address_;
  Subject subject_;
  std::optional<Time> last_answer_;
  int answers_ = 0;
  bool has_status_ = false;
  Rhythm rhythm_;
  Conditions conditions_;
  int answers_since_alarm_check_ = kMaxAnswersSinceCheck;
  std::optional<Reading> primary_variable_;

  MasterFlag cold_start_{false};
  MasterFlag changed_{true};  ///< One that is set from the start may be years old.
  std::optional<double> change_count_;
  std::vector<Write> recent_writes_;

  std::optional<Time> unexplained_since_;
  int unexplained_answers_ = 0;
  std::vector<std::string> unknown_flags_;  ///< From command 48.
};

}  // namespace hartwave
