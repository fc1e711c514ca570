#include "text/typed_bursts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <utility>

#include "system/console.hpp"
#include "system/failure.hpp"
#include "system/platform.hpp"
#include "text/hex.hpp"
#include "text/python_bytes.hpp"
#include "text/text_file.hpp"

namespace hartwave::tools {
namespace {

constexpr std::size_t kMostQuotedBytes = 12;
/// "0x8O". A longer argument that is not hex may be a time or a label.
constexpr std::size_t kLongestSlip = 4;

/// As "rx.log" does, and no time or date.
bool looks_like_path(const std::string& word) {
  const auto begins_name = [](char sign, unsigned char letter) {
    return (sign == '.' || sign == '/') && std::isalpha(letter) != 0;
  };
  return word.find_first_of(" \t\n'\"#") == std::string::npos && !word.starts_with("b\\x") &&
         std::ranges::adjacent_find(word, begins_name) != word.end();
}

HexLog read_file(const std::string& path) {
  const std::string name = path == kStandardStream ? "standard input" : path;
  const std::string text = read_text_file(path);
  constexpr std::size_t kSniffedBytes = 64;
  if (std::string_view{text}.substr(0, kSniffedBytes).find('\0') != std::string_view::npos) {
    throw Failure(fmt::format("{} is not text: for a recording or a packet capture, use `hartwave decode`", name));
  }
  return read_hex_log(text, name);
}

// What is typed is meant as bytes, so a mistake in it stops the command, where a log's line would be skipped.
HexLog read_typed(const std::string& arguments) {
  HexLog log = read_hex_log(arguments, "", Pieces::kArguments);
  if (!log.slip.empty()) throw Failure(log.slip);
  const auto is_valid = [](const Burst& burst) { return is_only_frames(burst.bytes); };
  const bool has_frames = std::ranges::any_of(log.bursts, &Burst::holds_frames);
  for (std::string_view rest = arguments; !rest.empty(); rest.remove_prefix(rest.find('\n') + 1)) {
    const std::string_view argument = rest.substr(0, rest.find('\n'));
    const bool may_be_in_frame = argument.size() <= kLongestSlip && !std::ranges::all_of(log.bursts, is_valid);
    if (!has_frames || (may_be_in_frame && argument.find_first_of("0123456789") != std::string_view::npos)) {
      if (find_python_bytes(argument) == std::string_view::npos || log.bursts.empty())
        static_cast<void>(parse_hex(argument));
    }
  }
  return log;
}

}  // namespace

bool names_hex_file(const std::string& argument) {
  if (argument == kStandardStream) return true;
  std::error_code no_such_file;
  return !try_hex(argument) && (looks_like_path(argument) || std::filesystem::exists(argument, no_such_file));
}

std::vector<HexLog> typed_bursts(const std::vector<std::string>& arguments) {
  std::vector<HexLog> logs;
  std::string typed;
  const auto end_typed = [&] {
    if (!typed.empty()) logs.push_back(read_typed(std::exchange(typed, {})));
  };
  for (const std::string& argument : arguments) {
    const std::string text = normalise_text(argument);
    const bool is_pasted_log = text.substr(0, text.find_last_not_of('\n')).find('\n') != std::string::npos;
    if (names_hex_file(argument) || is_pasted_log) {
      end_typed();
      logs.push_back(is_pasted_log ? read_hex_log(text, "the argument") : read_file(argument));
    } else {
      typed += text + '\n';
    }
  }
  end_typed();

  return logs;
}

std::string skipped_lines_of(const HexLog& log) {
  std::vector<bool> is_skipped = log.has_content;
  for (const Burst& burst : log.bursts) {
    for (const std::size_t line : burst.lines) is_skipped[line - 1] = false;
  }
  const auto count = std::count(is_skipped.begin(), is_skipped.end(), true);
  if (count == 0 || log.name.empty()) return "";
  const auto first = std::find(is_skipped.begin(), is_skipped.end(), true) - is_skipped.begin() + 1;
  return count == 1
             ? fmt::format("{}: skipped 1 line that holds no frame, line {}", log.name, first)
             : fmt::format("{}: skipped {} lines that hold no frame, the first being line {}", log.name, count, first);
}

void tell_notes(const std::vector<HexLog>& logs) {
  for (const HexLog& log : logs) {
    for (const std::string& note : log.notes) tell_user(note);
    if (const std::string skipped = skipped_lines_of(log); !skipped.empty()) tell_user(skipped);
    if (!log.slip.empty()) tell_user(log.slip + ", so that line was skipped");
  }
}

std::string no_frame_in(const HexLog& log, const Burst& burst) {
  return fmt::format("{}no HART frame in {}{}: a frame starts with a delimiter such as 02, 06, 82 or 86",
                     log.place(burst.lines.front()),
                     to_hex(ByteView{burst.bytes}.first(std::min(burst.bytes.size(), kMostQuotedBytes)), " "),
                     burst.bytes.size() > kMostQuotedBytes ? " …" : "");
}

std::string why_no_frames(const HexLog& log) {
  if (!log.slip.empty()) return log.slip;
  const auto lines = std::count(log.has_content.begin(), log.has_content.end(), true);
  if (lines == 0) return "no bytes were given: expected frames as hex, such as 0280000082";
  if (!log.bursts.empty() && (log.name.empty() || lines == 1)) return no_frame_in(log, log.bursts.front());
  return fmt::format("no HART frame, as hex or as decimal bytes, in {}, which begins {}",
                     log.name.empty() ? "the input" : log.name, log.opening);
}

}  // namespace hartwave::tools
