#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "events/event.hpp"

namespace hartwave::tools {

/// Counts events, for the lines that close the text format.
class Summary {
 public:
  void count(const FrameEvent& event) { ++frames_[event.heard.integrity]; }
  void count(const Finding& finding) { ++findings_[finding.code]; }

  [[nodiscard]] std::string text(const Ending& ending, bool with_channels) const;

 private:
  std::map<link::Integrity, std::int64_t> frames_;
  std::map<std::string, std::int64_t> findings_;
};

}  // namespace hartwave::tools
