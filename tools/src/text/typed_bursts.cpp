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
#include "text/text_file.hpp"

namespace hartwave::tools {
namespace {

constexpr std::size_t kMostQuotedBytes = 12;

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
    if (!typed.empty()) logs.push_back(read_hex_log(std::exchange(typed, {}), "", Pieces::kArguments));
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

  for (const HexLog& log : logs) {
    for (const std::string& doubt : log.doubts) tell_user(doubt);
  }
  std::erase_if(logs, [](const HexLog& log) { return log.bursts.empty(); });
  if (logs.empty()) throw Failure("no bytes were given: expected frames as hex, such as 0280000082");
  return logs;
}

std::string no_frame_in(const HexLog& log, const Burst& burst) {
  return fmt::format("{}no HART frame in {}{}: a frame starts with a delimiter such as 02, 06, 82 or 86",
                     log.place(burst.line),
                     to_hex(ByteView{burst.bytes}.first(std::min(burst.bytes.size(), kMostQuotedBytes)), " "),
                     burst.bytes.size() > kMostQuotedBytes ? " …" : "");
}

}  // namespace hartwave::tools
