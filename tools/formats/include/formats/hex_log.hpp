#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "formats/bursts.hpp"

namespace hartwave {

constexpr std::size_t kLongestHexLineBytes = 1 << 20;
constexpr std::size_t kMaxHexLines = 4'000'000;

/// The frames in any text: hex as people type it, or a program's log. docs/typed-hex.md says how they are found.
struct HexLog {
  std::string name;  ///< For messages. Empty for arguments, which are not worth numbering.
  /// Those that hold frames, and any other bytes that have a line or an argument to themselves.
  std::vector<Burst> bursts;
  std::vector<std::string> notes;  ///< For the user: what could have been read in another way.
  std::vector<bool> has_content;   ///< For each line, whether it has more than blanks and a comment.
  /// For the user: the first word that is nearly a byte, in a line that was skipped for it. Empty if there is none.
  std::string typo;
  std::string opening;  ///< For messages: the start of the first line that has content, in quotes.

  /// "log.txt, line 7: ", to go before a message.
  [[nodiscard]] std::string place(std::size_t line) const;
};

/// The text has '\n' line ends. Throws Failure if it is beyond the limits.
[[nodiscard]] HexLog read_hex_log(std::string_view text, std::string name, Pieces kind = Pieces::kLines);

}  // namespace hartwave
