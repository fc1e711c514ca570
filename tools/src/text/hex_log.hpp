#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "text/bursts.hpp"

namespace hartwave::tools {

constexpr std::size_t kLongestHexLineBytes = 1 << 20;
constexpr std::size_t kMostHexLines = 4'000'000;

/// Hex as people type it and as serial terminals log it. docs/typed-hex.md gives the forms.
struct HexLog {
  std::string name;  ///< For messages. Empty for arguments, which are not worth numbering.
  std::vector<Burst> bursts;
  std::vector<std::string> doubts;  ///< For the user: what could have been read in another way, once for each kind.

  /// "log.txt, line 7: ", to go before a message.
  [[nodiscard]] std::string place(std::size_t line) const;
};

/// The text has '\n' line ends. Throws Failure, naming the line.
[[nodiscard]] HexLog read_hex_log(std::string_view text, std::string name, Pieces kind = Pieces::kLines);

}  // namespace hartwave::tools
