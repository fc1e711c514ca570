#pragma once

#include <map>
#include <string>
#include <vector>

#include "episodes/event_queue.hpp"

namespace hartwave {

/// Turns evidence that something is so, and that it no longer is, into episodes. It joins what flickers into one.
class EpisodeBook {
 public:
  /// A fault that returns within this is the same episode.
  static constexpr Duration kUsualHold = std::chrono::seconds{15};

  struct Key {
    int channel = 1;
    std::string code;
    std::optional<link::Address> device;

    auto operator<=>(const Key&) const = default;  // NOLINT(modernize-use-nullptr): no pointer is in it
  };

  /// How one kind of episode ends.
  struct Rules {
    Duration hold{};     ///< It must stay clear for so long.
    Duration slack{};    ///< Its evidence comes at intervals, and so a shorter pause is none.
    int min_frames = 0;  ///< So many frames must pass without it, since only frames show it.
  };

  struct Evidence {
    Time since;
    std::optional<Subject> device;
    std::vector<std::string> details;  ///< Flags, or a finding's text.
    std::int64_t count = 0;            ///< What to add to the episode's count. With 0, that counts the spells.
    std::optional<Reading> reading;
  };

  explicit EpisodeBook(EventQueue& queue) : queue_(queue) {}

  /// Whether it has begun and its end has not been told.
  [[nodiscard]] bool is_open(const Key& key) const;

  void raise(const Key& key, const Rules& rules, const Evidence& evidence);
  /// A remark is added to the text of its end.
  void clear(const Key& key, Time time, std::string_view remark = {});
  /// Evidence that might be of any device keeps the episodes of each going.
  void prolong(const Key& key, Time time);
  void add_moment(const Key& key, Time time, std::optional<Subject> device, std::string text);
  void count_frame(int channel);

  void advance(Time now);
  void finish(Time now);
  /// The earliest time at which an end may soon be told.
  [[nodiscard]] Time first_pending_end() const;

 private:
  struct Track {
    /// Nothing between two episodes, when only the relapses are remembered.
    std::optional<Episode> episode;
    Rules rules;
    std::vector<std::string> details;
    std::optional<Time> cleared;
    std::string remark;
    int frames_since = 0;
    int relapses = 0;          ///< Episodes in a row that each began soon after the last.
    Duration longest_pause{};  ///< Between those.

    // A spell is a stretch in which it was so without a pause. All but the first two are of the earlier ones.
    Time spell_start;
    std::int64_t spell_count = 0;
    std::int64_t spells = 0;
    Duration longest_spell{};
    Time last_spell_end;
  };

  void begin(const Key& key, Track& track, Time start, std::optional<Subject> device);
  static void close_spell(Track& track, Time end);
  void split_if_steady(const Key& key, Track& track, Time now);
  void tell_end(Track& track, Episode::State state, Time time);

  EventQueue& queue_;
  std::map<Key, Track> tracks_;
  /// Those that have ever cleared. Only they can change with time alone, so only they cost anything at each frame.
  std::map<Key, Track*> timed_;
  std::int64_t last_id_ = 0;
};

}  // namespace hartwave
