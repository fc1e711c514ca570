#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "analysis/stamps.hpp"
#include "hartwave/link/heard_frame.hpp"

// A log breaks its lines where the port happened to be read, and a shell splits a frame at its blanks.
namespace hartwave {

constexpr std::size_t kShortestFrameBytes = 5;
/// What a modem may add at either end of a burst, as its carrier comes and goes.
constexpr std::size_t kMaxStrayBytes = 2;

/// Consecutive bytes in one line or argument.
struct Piece {
  Bytes bytes;  ///< Never empty.
  std::size_t line = 0;
  std::size_t label = 0;              ///< A hash of the words before them, such as "TX". 0 for none.
  std::size_t separator = 0;          ///< A hash of what stands between them. 0 if that says nothing.
  bool is_plain = false;              ///< The line holds nothing else.
  std::string_view typo;              ///< A word beside them that is nearly a byte, such as "8O".
  std::optional<link::Problem> mark;  ///< A logic analyser's complaint about a single byte.
};

/// The time that a log gives for a line.
struct LogStamp {
  enum class Kind { kDate, kDayOfYear, kTimeOfDay, kSeconds };

  Kind kind = Kind::kDate;
  WrittenStamp written;  ///< A count of seconds is its time.
};

/// The bytes of one transmission, including any preambles and stray bytes that were typed.
struct Burst {
  Bytes bytes;
  std::vector<std::size_t> lines;
  std::size_t label = 0;  ///< These three are the first piece's.
  std::size_t separator = 0;
  bool is_plain = false;
  std::string_view typo;
  std::map<std::size_t, link::Problem> marks;  ///< By the byte's place.
  bool is_joined_in_doubt = false;             ///< Joined from several lines, but no check byte confirms it.
  bool opens_piece = false;                    ///< No other burst has bytes of its first piece.
  bool ends_piece = false;                     ///< No other burst has bytes of its last piece.
  bool is_from_hart_ip = false;
  bool holds_frames = false;  ///< Real HART, not numbers that only look like it. See weigh_evidence().
  std::optional<LogStamp> stamp{};

  /// With a wrong parity or stop bit where there is a mark.
  [[nodiscard]] std::vector<dsp::Character> characters(dsp::Framing framing = {}) const;
  /// Timed as if it were sent from `start` on.
  [[nodiscard]] std::vector<link::HeardFrame> frames(Time start = {}) const;
};

enum class Pieces { kLines, kArguments };

/// Each piece is a burst, unless it continues an unfinished frame. Whole frames that directly follow one another
/// become a burst each. A HART-IP message gives the frame inside it. Otherwise no byte is lost or added.
[[nodiscard]] std::vector<Burst> bursts_of(std::vector<Piece> pieces, Pieces kind);

[[nodiscard]] ByteView after_preambles(ByteView bytes);
/// Whether a frame with no expansion bytes starts here, after any preambles. Only 6 of the 256 byte values start one.
[[nodiscard]] bool begins_as_usual(ByteView bytes);
/// Whether these bytes are valid frames and their preambles, and nothing else.
[[nodiscard]] bool is_only_frames(ByteView bytes);
/// Whether two preambles and a delimiter stand anywhere in these bytes.
[[nodiscard]] bool holds_frame_start(ByteView bytes);

}  // namespace hartwave
