#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>

#include "formats/renderer.hpp"

namespace hartwave {

/// Chooses the changes of state that need a line in text. It is given the episodes and the states in order.
class StateLines {
 public:
  void add(const Episode& episode);
  /// Empty if the next reply will settle the state, or if an episode has just said the same.
  [[nodiscard]] std::string line_for(const DeviceState& state);

 private:
  std::set<std::pair<std::string, link::Address>> just_begun_;
};

/// A line for each episode, from its last event.
class EpisodeList {
 public:
  /// The limit is for each code, so that a thousand missed replies do not push out an alarm.
  explicit EpisodeList(std::size_t most_of_a_code) : most_of_a_code_(most_of_a_code) {}

  void add(const Episode& episode);
  /// Adds a line that is not an episode.
  void add(const Origin& origin, std::string line);
  [[nodiscard]] bool empty() const { return counts_.empty(); }
  [[nodiscard]] std::string text(const TextStyle& style, const std::string& indent) const;

 private:
  std::size_t most_of_a_code_;
  std::map<std::string, std::size_t> counts_;
  std::multimap<std::pair<Time, std::int64_t>, std::pair<Origin, std::string>> lines_;
};

/// Counts events, for the lines that close the text format.
class Summary {
 public:
  void count(const FrameEvent& event) { ++frames_[event.heard.integrity]; }
  void count(const Finding& finding) {
    ++findings_.try_emplace(finding.code, Repeats{finding.origin}).first->second.count;
  }
  void count(const Episode& episode) { episodes_.add(episode); }

  [[nodiscard]] std::string text(const Ending& ending, const TextStyle& style) const;

 private:
  struct Repeats {
    Origin first;
    std::int64_t count = 0;
  };

  std::map<link::Integrity, std::int64_t> frames_;
  std::map<std::string, Repeats> findings_;
  EpisodeList episodes_{50};
};

/// The summary's first lines: one for each device.
[[nodiscard]] std::string states_text(const Ending& ending, const TextStyle& style);
/// The last lines: how well the loop was heard, and whether all was well.
[[nodiscard]] std::string verdict_text(const Ending& ending, const TextStyle& style);

/// A heading and a line for each talker, in columns.
[[nodiscard]] std::string talker_table(const std::vector<Talker>& talkers, bool with_channels);

}  // namespace hartwave
