#include "text/hex_log.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <map>
#include <utility>

#include "system/failure.hpp"
#include "text/hex.hpp"
#include "text/hex_dump.hpp"
#include "text/python_bytes.hpp"

namespace hartwave::tools {
namespace {

constexpr auto kNowhere = std::string_view::npos;

/// How much of each line's prefix is left out. See LinePrefix.
enum class Cut { kSure, kLikely, kNumber };

/// A line that has bytes, or may have.
struct Line {
  std::size_t number = 0;
  std::size_t begin = 0;  ///< Its bytes in the log's: first those that may be a stamp, then those that may be a number.
  std::size_t stamp_end = 0;
  std::size_t number_end = 0;
  std::size_t end = 0;
  std::string_view count;  ///< That number's digits.
  Way way = Way::kUnsaid;
};

std::string_view trimmed(std::string_view text, std::string_view letters = " \t,;:-\"'") {
  text.remove_prefix(std::min(text.find_first_not_of(letters), text.size()));
  return text.substr(0, text.find_last_not_of(letters) + 1);
}

/// Whether there are more letters beyond hex than one slip explains.
bool has_words(std::string_view text) {
  return std::ranges::count_if(text, [](unsigned char letter) {
           return std::isalpha(letter) != 0 && std::isxdigit(letter) == 0 && std::tolower(letter) != 'x' &&
                  letter != 'h';
         }) >= 2;
}

std::string_view without_comment(std::string_view text) {
  text = text.substr(0, std::min(text.find('#'), text.find("//")));
  // As in "02 80 00 00 82 (5 bytes)".
  const std::size_t open = text.find_last_of("([");
  const std::string_view last = open == kNowhere || open == 0 ? "" : trimmed(text.substr(open), " \t");
  const bool is_remark = (last.ends_with(')') || last.ends_with(']')) && text[open - 1] == ' ' && has_words(last);
  return is_remark ? text.substr(0, open) : text;
}

/// Whether text such as "open at 1200 baud" has too little hex in a row to be a frame with a slip in it.
bool is_short_of_hex(std::string_view text) {
  constexpr std::size_t kFewestDigitsInFrame = 9;
  std::size_t digits = 0;
  while (!text.empty() && digits < kFewestDigitsInFrame) {
    const std::string_view word = text.substr(0, text.find_first_of(" \t,;"));
    text.remove_prefix(std::min(word.size() + 1, text.size()));
    const auto hex_digits = std::ranges::count_if(word, [](unsigned char each) { return std::isxdigit(each) != 0; });
    const bool breaks_row = (has_words(word) && hex_digits < 8) || word.find_first_of("./") != kNowhere;
    digits = breaks_row ? 0 : digits + hex_digits;
  }
  return digits < kFewestDigitsInFrame;
}

bool is_prose(std::string_view text) { return has_words(text) && is_short_of_hex(text); }

/// The bytes of "uint8_t poll[] = {0x02, 0x80};". Each must have its 0x, since a program's other numbers are decimal.
std::optional<Bytes> bytes_in_declaration(std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == kNowhere || !is_short_of_hex(text.substr(0, equals))) return std::nullopt;
  const std::string_view list = trimmed(text.substr(equals + 1), " \t");
  if (!list.starts_with('{') && !list.starts_with('[')) return std::nullopt;
  std::optional<Bytes> bytes = try_hex(list);
  const auto marks = std::ranges::count(list, 'x') + std::ranges::count(list, 'X');
  return bytes && marks > 0 && marks == std::ssize(*bytes) ? bytes : std::nullopt;
}

/// How many bytes at the start would be a number, were they not hex, and stand in the way of a frame.
std::size_t digits_before_frame(ByteView bytes) {
  constexpr std::size_t kLongestStampBytes = 10;
  if (likeness_of(bytes) == kSoundFrame) return 0;
  for (std::size_t size = 1; size < std::min(bytes.size(), kLongestStampBytes); ++size) {
    if (bytes[size - 1] >> 4U > 9 || (bytes[size - 1] & 0xFU) > 9) break;
    if (likeness_of(bytes.subspan(size)) >= kPreambles) return size;
  }
  return 0;
}

std::size_t score_of(const std::vector<Burst>& bursts) {
  std::size_t score = 0;
  for (const Burst& burst : bursts) score += likeness_of(burst.bytes);
  return score;
}

/// Whether each is preambles and a sound frame, with nothing left over.
bool are_all_sound(const std::vector<Burst>& bursts) {
  return !bursts.empty() && std::ranges::all_of(bursts, [](const Burst& burst) {
    const auto delimiter = std::ranges::find_if(burst.bytes, [](std::uint8_t byte) { return byte != link::kPreamble; });
    return link::parse_frame({delimiter, burst.bytes.end()}).has_value();
  });
}

std::size_t stray_bytes_in(const std::vector<Burst>& bursts) {
  std::size_t count = 0;
  for (const Burst& burst : bursts) count += likeness_of(burst.bytes) == kUnlikeFrame ? burst.bytes.size() : 0;
  return count;
}

/// A terminal's log keeps the codes that coloured it, such as ESC [ 3 2 m.
std::string without_colours(std::string_view text) {
  std::string plain;
  plain.reserve(text.size());
  while (!text.empty()) {
    const std::size_t end = text.starts_with("\x1B[") ? text.find_first_not_of("0123456789;", 2) : kNowhere;
    const bool is_colour = end != kNowhere && text[end] == 'm';
    if (!is_colour) plain += text.front();
    text.remove_prefix(is_colour ? end + 1 : 1);
  }
  return plain;
}

class LogReader {
 public:
  LogReader(std::string name, Pieces kind) : log_{.name = std::move(name)}, kind_(kind) {}

  void add(std::string_view text, std::size_t number) {
    try {
      if (text.size() > kLongestHexLineBytes) throw Failure("the line is longer than the 1 MiB allowed");
      if (const std::optional<Bytes> bytes = dump_.take(text)) {
        add_bytes({.number = number}, {}, {}, *bytes);
      } else if (const std::size_t literal = find_python_bytes(text); literal != kNowhere) {
        add_literals(text.substr(0, literal), text.substr(literal), number);
      } else {
        add_hex(text, number);
      }
    } catch (const Failure& failure) {
      throw Failure(log_.place(number) + failure.what());
    }
  }

  HexLog finish() && {
    // A log's lines are alike, so what could be either is settled for all at once, by which way gives more frames.
    log_.bursts = bursts_with(Cut::kLikely);
    const auto stamped = std::ranges::find_if(lines_, [](const Line& line) { return line.stamp_end > line.begin; });
    if (is_numbered() && prefer(Cut::kNumber)) {
      doubt(lines_.front().number, "the number that begins each line is taken for a count or a time, not for bytes");
    } else {
      check_odd_numbers();
      if (stamped != lines_.end() && !prefer(Cut::kSure) && score_of(log_.bursts) == 0) {
        doubt(stamped->number, "what begins the line is taken for a time stamp or a count, though it could be bytes");
      }
    }
    for (const Burst& burst : log_.bursts) look_over(burst);
    for (const auto& [text, where] : doubts_) {
      const std::string more = where.count > 1 ? fmt::format(" (and {} more like it)", where.count - 1) : "";
      log_.doubts.push_back(log_.place(where.first_line) + std::string{text} + more);
    }
    return std::move(log_);
  }

 private:
  void add_literals(std::string_view before, std::string_view text, std::size_t number) {
    const LinePrefix prefix = prefix_of(before);
    const std::string_view between = trimmed(before.substr(prefix.number_end), " \t,;:-\"([");
    if (!between.empty() && !is_prose(between)) throw Failure(excerpt_of(before) + " comes before the bytes in quotes");
    Bytes bytes;
    while (!text.empty() && !text.starts_with('#')) {
      if (find_python_bytes(text.substr(0, 6)) != 0) throw Failure(excerpt_of(text) + " follows the bytes in quotes");
      std::ranges::copy(take_python_bytes(text), std::back_inserter(bytes));
      text.remove_prefix(std::min(text.find_first_not_of(" \t,;+)]"), text.size()));
      if (text == "\"" || is_prose(text.substr(0, text.find_first_of("'\"")))) break;
    }
    add_bytes({.number = number, .way = prefix.way}, {}, {}, bytes);
  }

  void add_hex(std::string_view text, std::size_t number) {
    const LinePrefix prefix = prefix_of(text);
    if (add_lettered(text, {.number = number}) ||
        (prefix.likely_end > 0 &&
         add_lettered(text.substr(prefix.likely_end), {.number = number, .way = prefix.way}))) {
      return;
    }
    const std::string_view stamp = text.substr(prefix.sure_end, prefix.likely_end - prefix.sure_end);
    const std::string_view count = trimmed(text.substr(prefix.likely_end, prefix.number_end - prefix.likely_end));
    const std::string_view rest = without_comment(text.substr(prefix.number_end));
    const std::optional<Bytes> bytes = try_hex(rest);
    if (const auto declared = bytes ? std::nullopt : bytes_in_declaration(without_comment(text))) {
      return add_bytes({.number = number}, {}, {}, *declared);
    }
    if (!bytes || (bytes->empty() && stamp.empty() && count.empty())) return skip(text, prefix, number);

    if (holds_clock_time(rest)) doubt(number, "what looks like a time among the bytes is taken for bytes");
    // With nothing after it, a number counts nothing.
    const Bytes count_bytes = bytes->empty() ? parse_hex(count) : try_hex(count).value_or(Bytes{});
    add_bytes({.number = number, .count = bytes->empty() ? "" : count, .way = prefix.way},
              try_hex(stamp).value_or(Bytes{}), count_bytes, *bytes);
  }

  bool add_lettered(std::string_view text, const Line& line) {
    const std::optional<Lettered> lettered = find_lettered(text);
    // The end of "41 42  AB" is a byte, unless an earlier line has shown that there is a column of letters.
    if (!lettered || (!has_letters_ && try_hex(lettered->letters))) return false;
    has_letters_ = true;
    add_bytes(line, {}, {}, lettered->bytes);
    return true;
  }

  /// A log may have a title, and remarks after its stamps. In plain hex, words are a mistake.
  void skip(std::string_view text, const LinePrefix& prefix, std::size_t number) {
    const bool is_title = kind_ == Pieces::kLines && lines_.empty();
    const std::string_view after_labels = without_comment(text.substr(prefix.sure_end));
    if (!prefix.has_stamp_or_way && !is_title) {
      static_cast<void>(parse_hex(trimmed(after_labels).empty() ? without_comment(text) : after_labels));
    } else if (!has_words(text) || !is_short_of_hex(after_labels)) {
      static_cast<void>(parse_hex(without_comment(text.substr(prefix.number_end))));
    }
    if (kind_ == Pieces::kLines && prefix.sure_end + trimmed(after_labels, " \t,;\"()[]{}").size() > 0) {
      doubt(number, "skipped, since it holds no bytes");
    }
  }

  void add_bytes(Line line, ByteView stamp, ByteView count, ByteView bytes) {
    const auto append = [&](ByteView part) {
      bytes_.insert(bytes_.end(), part.begin(), part.end());
      return bytes_.size();
    };
    line.begin = bytes_.size();
    line.stamp_end = append(stamp);
    line.number_end = append(count);
    line.end = append(bytes);
    if (line.end > line.begin) lines_.push_back(line);
  }

  [[nodiscard]] ByteView bytes_of(const Line& line, Cut cut) const {
    const std::size_t begin = cut == Cut::kSure ? line.begin : cut == Cut::kLikely ? line.stamp_end : line.number_end;
    return ByteView{bytes_}.subspan(begin, line.end - begin);
  }

  [[nodiscard]] std::vector<Burst> bursts_with(Cut cut) const {
    std::vector<Piece> pieces;
    for (const Line& line : lines_) {
      if (const ByteView bytes = bytes_of(line, cut); !bytes.empty()) pieces.push_back({bytes, line.number, line.way});
    }
    return bursts_of(std::move(pieces), kind_);
  }

  /// Takes this way of reading if it is the better one. Among many stamps a few spell a frame by chance, so more frames
  /// are not enough.
  bool prefer(Cut cut) {
    // If both ways are sound, there are stamps only if the log opens with one.
    const bool wins_a_tie = cut == Cut::kSure && lines_.front().stamp_end == lines_.front().begin;
    if (are_all_sound(log_.bursts) && !wins_a_tie) return false;
    std::vector<Burst> bursts = bursts_with(cut);
    const bool is_better = !are_all_sound(log_.bursts) && score_of(bursts) > score_of(log_.bursts) &&
                           stray_bytes_in(bursts) <= stray_bytes_in(log_.bursts);
    if (!is_better && !are_all_sound(bursts)) return false;
    log_.bursts = std::move(bursts);
    return true;
  }

  /// Whether each line begins with a number that rises from line to line, or that is the count of its bytes.
  [[nodiscard]] bool is_numbered() const {
    if (lines_.empty() || std::ranges::any_of(lines_, &std::string_view::empty, &Line::count)) return false;
    const auto value_of = [](const Line& line) {
      std::uint64_t value = 0;
      std::from_chars(line.count.data(), line.count.data() + line.count.size(), value);
      return value;
    };
    if (std::ranges::all_of(lines_, [&](const Line& line) { return value_of(line) == line.end - line.number_end; })) {
      return lines_.size() > 1;
    }
    const bool is_wider_than_byte = lines_.front().count.size() > 2;
    return std::ranges::is_sorted(lines_, {}, value_of) &&
           (is_wider_than_byte || value_of(lines_.front()) < value_of(lines_.back()));
  }

  /// A number with an odd count of digits is no bytes. Unless a frame follows it, it is a slip.
  void check_odd_numbers() {
    const bool all_are_numbered = lines_.size() > 1 && is_numbered();
    for (const Line& line : lines_) {
      if (line.count.empty() || line.number_end > line.stamp_end) continue;
      if (likeness_of(bytes_of(line, Cut::kNumber)) == kUnlikeFrame && !all_are_numbered) {
        throw Failure(log_.place(line.number) + excerpt_of(line.count) + " has an odd number of hex digits");
      }
      doubt(line.number, "the number that begins the line is taken for a count or a time");
    }
  }

  void look_over(const Burst& burst) {
    if (burst.is_joined_in_doubt) {
      doubt(burst.line, "its frame is taken to go on in the next line, though no check byte bears that out");
    }
    if (digits_before_frame(burst.bytes) > 0) {
      doubt(burst.line,
            "the digits before the frame are taken for bytes: if they are a time or a count, put \": \" after them");
    }
  }

  void doubt(std::size_t line, std::string_view text) { ++doubts_.try_emplace(text, Places{line}).first->second.count; }

  struct Places {
    std::size_t first_line = 0;
    std::size_t count = 0;
  };

  HexLog log_;
  Pieces kind_;
  HexDump dump_;
  bool has_letters_ = false;
  Bytes bytes_;
  std::vector<Line> lines_;
  std::map<std::string_view, Places> doubts_;
};

}  // namespace

std::string HexLog::place(std::size_t line) const {
  return name.empty() ? "" : fmt::format("{}, line {}: ", name, line);
}

HexLog read_hex_log(std::string_view text, std::string name, Pieces kind) {
  if (std::cmp_greater(std::ranges::count(text, '\n'), kMostHexLines)) {
    throw Failure(fmt::format("{} has more than the {} lines allowed", name, kMostHexLines));
  }
  std::string plain;
  if (text.find('\x1B') != kNowhere) text = plain = without_colours(text);
  LogReader reader{std::move(name), kind};
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    reader.add(line, number);
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  return std::move(reader).finish();
}

}  // namespace hartwave::tools
