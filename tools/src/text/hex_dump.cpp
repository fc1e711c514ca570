#include "text/hex_dump.hpp"

#include <algorithm>
#include <charconv>
#include <string>
#include <utility>

#include "text/hex.hpp"

namespace hartwave::tools {
namespace {

constexpr std::size_t kLongestLineBytes = 200;
constexpr std::size_t kFewestOffsetDigits = 4;

/// Blanks do not count, since the column's own cannot be told from those around it.
bool shows_as_letters(std::string_view column, ByteView bytes) {
  std::string expected;
  for (const std::uint8_t byte : bytes) expected += byte >= ' ' && byte <= '~' ? static_cast<char>(byte) : '.';
  std::string shown{column};
  std::erase(expected, ' ');
  std::erase(shown, ' ');
  return shown == expected || shown == '|' + expected + '|' || shown == '>' + expected + '<';
}

}  // namespace

std::optional<Lettered> find_lettered(std::string_view text) {
  if (text.size() > kLongestLineBytes) return std::nullopt;
  for (std::size_t gap = text.find("  "); gap != std::string_view::npos;) {
    const std::size_t letters = text.find_first_not_of(' ', gap);
    if (letters == std::string_view::npos) break;
    std::optional<Bytes> bytes = try_hex(text.substr(0, gap));
    if (!bytes) break;
    if (shows_as_letters(text.substr(letters), *bytes)) return Lettered{std::move(*bytes), text.substr(letters)};
    gap = text.find("  ", letters);
  }
  return std::nullopt;
}

std::optional<Bytes> HexDump::take(std::string_view line) {
  const std::size_t expected = std::exchange(offset_, 0);
  line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
  if (line.starts_with("0x")) line.remove_prefix(2);
  std::size_t offset = 0;
  const auto [end, error] = std::from_chars(line.data(), line.data() + line.size(), offset, 16);
  const auto digits = static_cast<std::size_t>(end - line.data());
  if (error != std::errc{} || digits < kFewestOffsetDigits || line.size() > kLongestLineBytes) return std::nullopt;
  const std::string_view rest = line.substr(digits);
  const bool begins_dump =
      offset == 0 && (rest.starts_with(": ") || rest.starts_with("  ") || (digits >= 6 && rest.starts_with(' ')));
  if (!begins_dump && (offset == 0 || offset != expected)) return std::nullopt;
  const std::optional<Lettered> lettered = find_lettered(rest);
  std::optional<Bytes> bytes = lettered ? lettered->bytes : try_hex(rest);
  if (bytes) offset_ = offset + bytes->size();
  return bytes;
}

}  // namespace hartwave::tools
