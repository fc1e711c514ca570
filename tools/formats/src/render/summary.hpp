#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "hartwave/analysis/event.hpp"

namespace hartwave {

/// Counts events, for the lines that close the text format.
class Summary {
 public:
  void count(const FrameEvent& event) { ++frames_[event.heard.integrity]; }
  void count(const Finding& finding) {
    ++findings_.try_emplace(finding.code, Repeats{finding.origin.time}).first->second.count;
  }

  [[nodiscard]] std::string text(const Ending& ending, bool with_channels) const;

 private:
  struct Repeats {
    Time first;
    std::int64_t count = 0;
  };

  std::map<link::Integrity, std::int64_t> frames_;
  std::map<std::string, Repeats> findings_;
};

/// A heading and a line for each talker, in columns.
[[nodiscard]] std::string talker_table(const std::vector<Talker>& talkers, bool with_channels);

}  // namespace hartwave
