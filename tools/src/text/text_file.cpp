#include "text/text_file.hpp"

#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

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

std::string read_all(std::FILE* stream, const std::string& name) {
  std::string bytes;
  std::array<char, 16384> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), stream)) {
    bytes.append(block.data(), count);
    if (bytes.size() > kMostTextFileBytes) {
      throw Failure(fmt::format("{} is larger than the {} MiB allowed for text", name, kMostTextFileBytes >> 20U));
    }
  }
  if (std::ferror(stream) != 0) throw Failure(fmt::format("cannot read {}: {}", name, std::strerror(errno)));
  return bytes;
}

}  // namespace

std::string normalise_text(std::string_view bytes) {
  std::string converted;
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    converted = from_utf16(bytes, bytes.front() == '\xFE');
    bytes = converted;
  }
  std::string text;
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

std::string read_text_file(const std::string& path) {
  if (path == kStandardStream) return normalise_text(read_all(stdin, "standard input"));
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file{std::fopen(path.c_str(), "rb"), std::fclose};
  if (!file) throw Failure(fmt::format("cannot read {}: {}", path, std::strerror(errno)));
  return normalise_text(read_all(file.get(), path));
}

}  // namespace hartwave::tools
