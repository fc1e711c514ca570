#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "logs/bursts.hpp"
#include "logs/stamp_survey.hpp"

namespace hartwave {

constexpr std::size_t kLongestHexLineBytes = 1 << 20;
constexpr std::size_t kMaxHexLines = 4'000'000;

/// The frames in any text: hex as people type it, or a program's log. docs/typed-hex.md says how they are found.
struct HexLog {
  using BurstSink = std::function<void(const Burst&)>;
  enum class Line : std::uint8_t { kBlank, kSkipped, kOtherBytes, kFrames };

  std::string name;  ///< For messages. Empty for arguments, which are not worth numbering.
  /// Gives the bursts that hold frames, and any other bytes that have a line or an argument to themselves.
  /// It reads the text anew, since all of a long log's bursts would take gigabytes.
  std::function<void(const BurstSink&)> for_each_burst;
  std::vector<Line> lines;  ///< What each holds. A comment is blank.
  StampSurvey stamps;
  std::size_t line_of_unread_day = 0;  ///< A line where a date in an unknown format may change, or 0.
  std::vector<std::string> notes;      ///< For the user: which parts were ambiguous.
  /// For the user: the first word that is nearly a byte, in a line that was skipped for it. Empty if there is none.
  std::string typo;
  std::string opening;  ///< For messages: the start of the first line that has content, in quotes.

  [[nodiscard]] bool has_frames() const { return std::ranges::count(lines, Line::kFrames) > 0; }
  [[nodiscard]] std::vector<Burst> bursts() const;
  /// "log.txt, line 7: ", to go before a message.
  [[nodiscard]] std::string place(std::size_t line) const;
};

/// The text has '\n' line ends. Throws Failure if it is beyond the limits.
[[nodiscard]] HexLog read_hex_log(std::string_view text, std::string name, Pieces kind = Pieces::kLines);

}  // namespace hartwave
