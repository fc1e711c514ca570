#pragma once

#include <map>

#include "analysis/complaint.hpp"
#include "episodes/device_watch.hpp"

namespace hartwave {

/// Follows one loop and its devices, and enters their episodes in the book.
class LoopWatch {
 public:
  LoopWatch(EpisodeBook& book, int channel);

  /// A frame of this loop's own. Returns whether the state of its alarm is known.
  bool hear(const FrameEvent& event, Time time);
  /// Another channel reports it, so here it only shows that nothing is missing.
  void hear_echo(const FrameEvent& event, Time time);
  /// Whether this would begin an episode.
  [[nodiscard]] bool is_news(const Complaint& complaint, Time now);
  void enter(const Complaint& complaint, Time now);

  void check_silence(Time now);
  void excuse_until(Time time);
  void finish();

 private:
  void note_arrival(const DeviceWatch& device, Time time);
  /// Null if there are too many.
  [[nodiscard]] DeviceWatch* watch_of(const Subject& subject, Time now);
  [[nodiscard]] DeviceWatch* watch_of(const stack::Message& message, Time now);
  [[nodiscard]] EpisodeBook::Key key_of(const Complaint& complaint, Time now);
  [[nodiscard]] EpisodeBook::Key key(std::string_view code) const { return {channel_, std::string{code}}; }

  EpisodeBook* book_;
  int channel_;
  Rhythm rhythm_;
  bool watches_silence_ = false;
  std::optional<Time> last_arrival_;  ///< Of a device not heard before, or else of the first frame.
  bool has_settled_ = false;
  Time next_presence_check_;
  std::map<link::Address, DeviceWatch> devices_;
};

}  // namespace hartwave
