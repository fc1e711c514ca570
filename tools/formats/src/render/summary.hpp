#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "formats/renderer.hpp"

namespace hartwave {

/// A line for each episode, from its last event.
class EpisodeList {
 public:
  /// The limit is for each code, so that a thousand missed replies do not push out an alarm.
  explicit EpisodeList(std::size_t most_of_a_code) : most_of_a_code_(most_of_a_code) {}

  void add(const Episode& episode);
  [[nodiscard]] bool empty() const { return episodes_.empty(); }
  [[nodiscard]] std::string text(const TextStyle& style, const std::string& indent) const;

 private:
  std::size_t most_of_a_code_;
  std::map<std::string, std::size_t> counts_;
  std::map<std::pair<Time, std::int64_t>, Episode> episodes_;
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

/// The last lines: how well the loop was heard, and whether all was well.
[[nodiscard]] std::string verdict_text(const Ending& ending, const TextStyle& style);

/// A heading and a line for each talker, in columns.
[[nodiscard]] std::string talker_table(const std::vector<Talker>& talkers, bool with_channels);

}  // namespace hartwave
