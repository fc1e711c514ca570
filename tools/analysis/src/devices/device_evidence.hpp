#pragma once

#include <map>

#include "devices/loop_current.hpp"
#include "devices/measuring.hpp"
#include "devices/plausibility.hpp"
#include "devices/signs.hpp"
#include "devices/unexplained_status.hpp"

namespace hartwave {

/// All that one device's replies have shown. decide_state() draws the conclusion.
class DeviceEvidence {
 public:
  /// Why no reply is fresh, if it is not just that none has come.
  enum class Silence { kNoCause, kNoReply, kNotListening };
  /// What others learn from a successful reply.
  struct Lesson {
    Validity validity;
    Duration first_interval{};
    std::optional<Time> unread_status_since;  ///< An announcement has ended that no master asked about.
  };

  /// To be called before all else, and again when either changes.
  void choose(const stack::Profile* its_profile, const AlarmLevel* level);

  void hear_request(const stack::Message& message, Time time);
  /// Any `ok` reply or burst. `expected_interval` is zero unless our own master sets the pace.
  std::optional<Lesson> hear(const FrameEvent& event, Time time, std::optional<unsigned> polling_address,
                             Duration expected_interval);
  /// From this time on, no earlier "yes" counts.
  void interrupt(Time time);
  /// It was in alarm by a sign that is not followed now. That stands until it is known to be free of alarm.
  void inherit_alarm();

  [[nodiscard]] bool shows(stack::Condition condition) const;
  [[nodiscard]] std::vector<std::string> reasons_for(stack::Condition condition) const;
  [[nodiscard]] bool is_detector() const;
  /// Also while nothing has shown what it measures.
  [[nodiscard]] bool may_be_detector() const { return is_detector() || (profile == nullptr && !has_other_unit_); }

  /// With no time, it leaves out every "yes".
  [[nodiscard]] std::vector<Fact> save(std::optional<Time> now) const;
  /// After a gap, only what was wrong still stands.
  void restore(const std::vector<Fact>& facts, bool is_seamless);

  const stack::Profile* profile = nullptr;
  Silence silence = Silence::kNoCause;
  std::optional<Time> last_reply;  ///< Of any kind.
  std::int64_t unanswered = 0;     ///< Requests before its first reply.
  Freshness status;                ///< Every successful reply has the device status.
  Measuring measuring;
  Signs signs;
  LoopCurrent current;
  Plausibility plausibility;
  UnexplainedStatus unexplained;

 private:
  /// Of this master's polls with this command, whatever comes of them.
  PollInterval note_poll(const stack::Message& message, Time time);
  [[nodiscard]] Validity validity_of(const stack::Message& message, const PollInterval& interval, Time time,
                                     Duration expected_interval) const;
  [[nodiscard]] unsigned status_bits_of(stack::Condition condition) const;

  std::map<std::int64_t, PollInterval> intervals_;  ///< By Validity::source.
  unsigned device_status_ = 0;
  bool has_detector_unit_ = false;
  bool has_other_unit_ = false;
  bool has_inherited_alarm_ = false;
};

}  // namespace hartwave
