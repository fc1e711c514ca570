#include "text/python_bytes.hpp"

#include <algorithm>
#include <charconv>

#include "formats/hex.hpp"
#include "logs/bursts.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

constexpr std::string_view kEscapeLetters = "\\'\"abfnrtv";
constexpr std::string_view kEscapeMeanings = "\\'\"\a\b\f\n\r\t\v";

bool is_quote(char letter) { return letter == '\'' || letter == '"'; }

/// As strace and C write bytes. A Windows path has backslashes too.
bool has_octal_escape(std::string_view text) {
  const auto is_escape = [](char first, char second) { return first == '\\' && second >= '0' && second <= '7'; };
  return text.find(":\\") != 1 && std::ranges::adjacent_find(text, is_escape) != text.end();
}

/// Takes what follows a backslash.
std::optional<std::uint8_t> take_escape(std::string_view& text) {
  if (const std::size_t index = text.empty() ? std::string_view::npos : kEscapeLetters.find(text.front());
      index != std::string_view::npos) {
    text.remove_prefix(1);
    return kEscapeMeanings[index];
  }
  const bool is_hex = text.starts_with('x');
  const std::string_view digits = is_hex ? text.substr(1, 2) : text.substr(0, 3);
  std::uint8_t byte = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), byte, is_hex ? 16 : 8);
  if (error != std::errc{} || (is_hex && end != digits.data() + 2)) return std::nullopt;
  text.remove_prefix(end - text.data());
  return byte;
}

/// Python's hexlify() also prints a bytes literal, but that literal holds a frame's hex digits.
std::optional<Bytes> frame_spelt_in(const Bytes& letters) {
  std::optional<Bytes> bytes = try_hex(std::string{letters.begin(), letters.end()});
  if (!bytes || bytes->size() < kShortestFrameBytes) return std::nullopt;
  return bytes->front() == link::kPreamble || link::is_delimiter(bytes->front()) ? bytes : std::nullopt;
}

std::optional<Bytes> take_literal(std::string_view& text) {
  if (text.starts_with('b')) text.remove_prefix(1);
  const std::string_view quote = text.substr(0, is_quote(text.front()) ? 1 : 0);
  text.remove_prefix(quote.size());
  Bytes bytes;
  while (quote.empty() ? !text.empty() : !text.starts_with(quote)) {
    if (text.empty() || static_cast<std::uint8_t>(text.front()) >= 0x80) return std::nullopt;
    const auto letter = static_cast<std::uint8_t>(text.front());
    text.remove_prefix(1);
    const std::optional<std::uint8_t> byte = letter == '\\' ? take_escape(text) : letter;
    if (!byte) return std::nullopt;
    bytes.push_back(*byte);
  }
  text.remove_prefix(quote.size());
  return frame_spelt_in(bytes).value_or(bytes);
}

}  // namespace

std::size_t find_python_bytes(std::string_view line) {
  // A shell takes the quotes off an argument.
  if (line.starts_with("b\\x")) return 0;
  for (std::size_t at = 0; at + 1 < line.size() && line[at] != '#'; ++at) {
    if (at > 0 && is_alnum(line[at - 1])) continue;
    if (line[at] == 'b' && is_quote(line[at + 1])) return at;
    // Python 2 and C have no b. There, a blank after the first byte shows that blanks only set the bytes apart.
    const std::string_view next = line.substr(at + 1, 5);
    if (line[at] == '"' && has_octal_escape(line.substr(at + 1, line.find('"', at + 1) - at - 1))) return at;
    if (is_quote(line[at]) && next.starts_with("\\x") && !next.ends_with(' ') && !next.ends_with(',')) return at;
  }
  return std::string_view::npos;
}

std::optional<Bytes> read_python_bytes(std::string_view text) {
  Bytes all;
  for (bool has_more = true; has_more; has_more = find_python_bytes(text.substr(0, 6)) == 0) {
    const std::optional<Bytes> bytes = take_literal(text);
    if (!bytes) return std::nullopt;
    all.insert(all.end(), bytes->begin(), bytes->end());
    text.remove_prefix(std::min(text.find_first_not_of(" \t,;+)]"), text.size()));
  }
  return all;
}

}  // namespace hartwave
