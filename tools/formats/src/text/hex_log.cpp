#include "formats/hex_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "formats/hex.hpp"
#include "hartwave/analysis/failure.hpp"
#include "stack/strings.hpp"
#include "text/hex_evidence.hpp"
#include "text/log_cells.hpp"
#include "text/log_line.hpp"
#include "text/log_stamps.hpp"

// A log's lines are alike. So each way in which bytes could stand in them is tried on a sample of the text, and the
// one that gives the most in valid frames reads it all.

namespace hartwave {
namespace {

constexpr std::size_t kSampleBytes = 16'000;
/// A date, a time, a zone, a port, a direction and a count fit.
constexpr std::size_t kMaxSkippedWords = 14;
constexpr std::size_t kHeadingBytes = 2000;
constexpr std::size_t kMaxColumns = 16;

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

template <typename Take>
void for_each_line(std::string_view text, Take take) {
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    take(line, number);
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
}

/// The first line of a table that has a column for errors. Empty if there is none.
std::string_view error_heading_of(std::string_view text) {
  std::string_view heading;
  for_each_line(text.substr(0, kHeadingBytes), [&](std::string_view line, std::size_t /*number*/) {
    if (heading.empty() && is_error_heading(line)) heading = line;
  });
  return heading;
}

/// The text's first lines, and as many from where preambles first show, since a log may open with pages of other
/// things.
std::vector<LogLine> sample_of(std::string_view text, std::string_view heading) {
  std::vector<LogLine> sample;
  std::size_t room = kSampleBytes;
  bool has_preambles = false;
  for_each_line(text, [&](std::string_view text_line, std::size_t number) {
    if (room == 0 && has_preambles) return;
    LogLine line{text_line.substr(0, kSampleBytes), number, heading};
    if (!has_preambles && line.has_preamble_among(line.word_count())) {
      has_preambles = true;
      room = kSampleBytes;
    }
    if (room == 0 || !line.has_content()) return;
    room -= std::min(room, text_line.size());
    sample.push_back(std::move(line));
  });
  return sample;
}

void add_pieces(const LogLine& line, std::vector<Piece> own, std::vector<Piece>& pieces) {
  // Some analysers give an error a line of its own, after the byte's. And no layout may lose an error with its byte.
  const bool follows_byte = !pieces.empty() && pieces.back().bytes.size() == 1 && !pieces.back().mark;
  if (follows_byte && (own.empty() || !own.front().mark)) pieces.back().mark = line.mark();
  std::ranges::move(own, std::back_inserter(pieces));
}

/// The plainest first, since the first of equals wins.
std::vector<LogLayout> layouts_for(const std::vector<LogLine>& sample) {
  std::vector<LogLayout> layouts;
  const auto is_only_valid = [](const LogLine& line) {
    return std::ranges::all_of(line.pieces({}), [](const Piece& piece) { return is_only_frames(piece.bytes); }) &&
           !line.pieces({}).empty();
  };
  if (std::ranges::all_of(sample, is_only_valid)) return {LogLayout{}};
  constexpr std::array kSpellings{Spelling::kHex, Spelling::kShortHex, Spelling::kDecimal, Spelling::kSwappedWords,
                                  Spelling::kSignExtended};
  for (std::size_t skipped = 0; skipped <= kMaxSkippedWords; ++skipped) {
    const auto loses_preamble = [&](const LogLine& line) { return line.has_preamble_among(skipped); };
    const auto keeps_words = [&](const LogLine& line) { return line.word_count() > skipped; };
    if (std::ranges::any_of(sample, loses_preamble) || std::ranges::none_of(sample, keeps_words)) break;
    for (const Spelling spelling : kSpellings) {
      layouts.push_back({.spelling = spelling, .skipped_words = skipped});
      if (skipped == 0) layouts.push_back({.spelling = spelling, .skips_last_number = true});
      layouts.push_back({.spelling = spelling, .skipped_words = skipped, .takes_last_run = true});
      layouts.push_back({.spelling = spelling, .ignores_separators = true, .skipped_words = skipped});
    }
  }
  for (std::size_t column = 0; column < kMaxColumns; ++column) {
    for (const Spelling spelling : {Spelling::kShortHex, Spelling::kDecimal}) {
      layouts.push_back({.spelling = spelling, .column = column, .ignores_labels = true});
      layouts.push_back({.spelling = spelling, .column = column});
    }
  }
  return layouts;
}

Guesswork guesswork_in(const LogLayout& layout, Pieces kind) {
  const bool has_short_numbers = layout.spelling != Spelling::kHex && layout.spelling != Spelling::kSwappedWords;
  const bool is_whole_hex = layout.skipped_words == 0 && !layout.skips_last_number && !layout.column &&
                            (layout.spelling == Spelling::kHex || layout.spelling == Spelling::kShortHex);
  if (is_whole_hex && kind == Pieces::kArguments) return Guesswork::kTyped;
  if (has_short_numbers) return Guesswork::kSmallNumbers;
  return is_whole_hex && !layout.ignores_separators && !layout.takes_last_run ? Guesswork::kLiteral
                                                                              : Guesswork::kGuessed;
}

LogLayout choose_layout(std::string_view text, std::string_view heading, Pieces kind) {
  const std::vector<LogLine> sample = sample_of(text, heading);
  const auto score_of = [&](const LogLayout& layout) {
    std::vector<Piece> pieces;
    for (const LogLine& line : sample) add_pieces(line, line.pieces(layout), pieces);
    std::vector<Burst> bursts = bursts_of(std::move(pieces), kind);
    return weigh_evidence(bursts, guesswork_in(layout, kind));
  };
  // Text that is nothing but hex is all bytes, unless it may hold times.
  const bool is_plain = text.find(':') == kNowhere && try_hex(text.substr(0, text.rfind('\n', kSampleBytes)));
  LogLayout best = is_plain ? LogLayout{.spelling = Spelling::kShortHex, .ignores_separators = true} : LogLayout{};
  std::int64_t best_score = score_of(best);
  for (const LogLayout& layout : layouts_for(sample)) {
    const std::int64_t score = score_of(layout);
    if (score <= best_score) continue;
    best = layout;
    best_score = score;
  }
  return best;
}

class LogReader {
 public:
  LogReader(std::string name, Pieces kind, const LogLayout& layout)
      : log_{.name = std::move(name)}, kind_(kind), layout_(layout) {}

  void add(std::string_view text, std::size_t number, std::string_view heading) {
    if (text.size() > kLongestHexLineBytes)
      throw Failure(log_.place(number) + "the line is longer than the 1 MiB allowed");
    const LogLine line{text, number, heading};
    log_.has_content.push_back(line.has_content());
    if (line.has_content() && log_.opening.empty()) log_.opening = excerpt_of(text);
    add_pieces(line, line.best_pieces(layout_), pieces_);
  }

  HexLog finish() && {
    log_.bursts = bursts_of(std::move(pieces_), kind_);
    weigh_evidence(log_.bursts, guesswork_in(layout_, kind_));
    for (Burst& burst : log_.bursts) {
      if (!burst.holds_frames && !burst.typo.empty() && log_.typo.empty()) {
        const bool is_odd = std::ranges::all_of(burst.typo, is_hex_digit);
        log_.typo = fmt::format("{}{} {}", log_.place(burst.lines.back()), excerpt_of(burst.typo),
                                is_odd ? "has an odd number of hex digits" : "is not hex");
      }
      burst.typo = {};
    }
    note_layout();
    const auto doubted = std::ranges::find_if(log_.bursts, [](const Burst& burst) {
      return burst.holds_frames && burst.is_joined_in_doubt && burst.marks.empty();
    });
    if (doubted != log_.bursts.end()) {
      log_.notes.push_back(log_.place(doubted->lines.front()) +
                           "its frame is taken to go on in the next line, though no check byte confirms that");
    }
    std::erase_if(log_.bursts, [&](const Burst& burst) {
      return !burst.holds_frames && !burst.is_plain && kind_ == Pieces::kLines;
    });
    return std::move(log_);
  }

 private:
  void note(const std::string& text) { log_.notes.push_back((log_.name.empty() ? "" : log_.name + ": ") + text); }

  void note_layout() {
    if (layout_.spelling == Spelling::kDecimal)
      note("the numbers are read as decimal, since only so do they give frames");
    if (layout_.spelling == Spelling::kSwappedWords) note("each four digits are read as two bytes, the second first");
    if (layout_.skipped_words > 0)
      note("the number before the bytes in each line is taken for a count, an offset or a time");
    if (layout_.skips_last_number) note("the number after the bytes in each line is taken for a count or a time");
    if (std::ranges::any_of(log_.bursts, &Burst::is_from_hart_ip))
      note("the frames are taken from inside HART-IP messages");
  }

  HexLog log_;
  Pieces kind_;
  LogLayout layout_;
  std::vector<Piece> pieces_;
};

}  // namespace

std::string HexLog::place(std::size_t line) const {
  return name.empty() ? "" : fmt::format("{}, line {}: ", name, line);
}

HexLog read_hex_log(std::string_view text, std::string name, Pieces kind) {
  if (std::cmp_greater(std::ranges::count(text, '\n'), kMaxHexLines)) {
    throw Failure(fmt::format("{} has more than the {} lines allowed", name, kMaxHexLines));
  }
  std::string plain;
  if (text.find('\x1B') != kNowhere) text = plain = without_colours(text);
  const std::string_view heading = error_heading_of(text);
  LogReader reader{std::move(name), kind, choose_layout(text, heading, kind)};
  for_each_line(text, [&](std::string_view line, std::size_t number) { reader.add(line, number, heading); });
  HexLog log = std::move(reader).finish();
  if (kind == Pieces::kLines) stamp_bursts(text, log.bursts);
  return log;
}

}  // namespace hartwave
