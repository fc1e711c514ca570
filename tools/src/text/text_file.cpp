#include "text/text_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <vector>

#include "system/console.hpp"
#include "system/failure.hpp"
#include "system/platform.hpp"
#include "text/utf8.hpp"

namespace hartwave::tools {
namespace {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

std::string from_utf16(std::string_view bytes, bool big_endian) {
  std::string text;
  char32_t high_surrogate = 0;
  for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
    const auto first = static_cast<unsigned char>(bytes[at]);
    const auto second = static_cast<unsigned char>(bytes[at + 1]);
    const char32_t unit = big_endian ? first << 8U | second : second << 8U | first;
    if ((unit & 0xFC00U) == 0xD800) {
      high_surrogate = unit & 0x3FFU;
    } else {
      append_utf8(text, (unit & 0xFC00U) == 0xDC00 ? 0x10000 + (high_surrogate << 10U | (unit & 0x3FFU)) : unit);
    }
  }
  return text;
}

std::string read_text(std::FILE* stream, const std::string& name, std::size_t most_bytes) {
  const auto refuse = [&] {
    throw Failure(fmt::format("{} is larger than the {} MiB allowed", name, most_bytes >> 20U));
  };
  // UTF-16 with Windows line ends may shrink to a quarter.
  const std::size_t most_raw_bytes = std::min(4 * most_bytes + 2, kMostTextFileBytes);
  std::string bytes;
  std::array<char, 16384> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), stream)) {
    if (bytes.size() + count > most_raw_bytes) refuse();
    bytes.append(block.data(), count);
  }
  if (std::ferror(stream) != 0) throw Failure(fmt::format("cannot read {}: {}", name, std::strerror(errno)));
  std::string text = normalise_text(bytes);
  if (text.size() > most_bytes) refuse();
  return text;
}

std::vector<std::string>& paths_read() {
  static std::vector<std::string> paths;
  return paths;
}

}  // namespace

std::string normalise_text(std::string_view bytes) {
  std::string converted;
  // Without a mark, UTF-16 shows in the zero halves of its first letters.
  const auto has_zeros_from = [&](std::size_t at) {
    return bytes.size() >= 6 && bytes[at] == 0 && bytes[at + 2] == 0 && bytes[at + 4] == 0 && bytes[3 - at] != 0;
  };
  const bool is_big_endian = bytes.starts_with("\xFE\xFF") || has_zeros_from(0);
  if (is_big_endian || bytes.starts_with("\xFF\xFE") || has_zeros_from(1)) {
    converted = from_utf16(bytes, is_big_endian);
    bytes = converted;
  }
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    // Files that were joined have byte-order marks in the middle too.
    if (bytes.starts_with(kByteOrderMark)) {
      bytes.remove_prefix(kByteOrderMark.size());
      continue;
    }
    if (bytes.starts_with("\r\n")) bytes.remove_prefix(1);
    text += bytes.front() == '\r' ? '\n' : bytes.front();
    bytes.remove_prefix(1);
  }
  return text;
}

std::string read_text_file(const std::string& path, std::size_t most_bytes) {
  refuse_to_overwrite(path, kStandardStream);
  paths_read().push_back(path);
  if (path == kStandardStream) return read_text(stdin, "standard input", most_bytes);
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file{std::fopen(path.c_str(), "rb"), std::fclose};
  if (!file) throw Failure(fmt::format("cannot read {}: {}", path, std::strerror(errno)));
  return read_text(file.get(), path, most_bytes);
}

void refuse_to_overwrite_text_read(const std::string& output) {
  for (const std::string& path : paths_read()) refuse_to_overwrite(path, output);
}

}  // namespace hartwave::tools
