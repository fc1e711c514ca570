#include "inputs/table/text_lines.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "inputs/limits.hpp"
#include "system/failure.hpp"
#include "text/utf8.hpp"

namespace hartwave::tools {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kReadBytes = 65536;
constexpr std::size_t kBytesThatShowEncoding = 64;
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

[[noreturn]] void refuse_long_line(std::int64_t number) {
  throw Failure(fmt::format("line {} is longer than the {} bytes allowed: a table has one row for each instant", number,
                            kLongestLineBytes));
}

}  // namespace

Encoding encoding_of(std::string_view beginning) {
  if (beginning.starts_with("\xFF\xFE\0\0"sv)) return {4, false};
  if (beginning.starts_with("\0\0\xFE\xFF"sv)) return {4, true};
  if (beginning.starts_with("\xFF\xFE")) return {2, false};
  if (beginning.starts_with("\xFE\xFF")) return {2, true};
  beginning = beginning.substr(0, kBytesThatShowEncoding);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t at = 0; at < beginning.size(); ++at) zeros.at(at % 2) += beginning[at] == 0 ? 1 : 0;
  if (std::max(zeros[0], zeros[1]) <= beginning.size() / 4) return {};
  return {2, zeros[0] > zeros[1]};
}

std::size_t append_as_utf8(std::string& text, std::string_view bytes, Encoding encoding) {
  const std::size_t size = encoding.unit_bytes;
  if (size == 1) {
    text += bytes;
    return bytes.size();
  }
  std::size_t at = 0;
  for (; at + size <= bytes.size(); at += size) {
    char32_t unit = 0;
    for (std::size_t k = 0; k < size; ++k) {
      unit = unit << 8U | static_cast<unsigned char>(bytes[at + (encoding.is_big_endian ? k : size - 1 - k)]);
    }
    // No number or unit is written with characters beyond the first 65,536.
    const bool is_beyond = unit > 0xFFFF || (unit & 0xF800U) == 0xD800;
    append_utf8(text, is_beyond ? U'\uFFFD' : unit);
  }
  return at;
}

TextLines::TextLines(ReadBytes read) : read_(std::move(read)) {}

std::optional<std::string_view> TextLines::next() {
  while (!has_line()) {
    if (!refill()) return std::nullopt;
  }
  const char* const begin = text_.data() + at_;
  const char* end = begin;
  while (*end != '\n' && *end != '\r') ++end;
  std::string_view line{begin, end};
  at_ += line.size() + 1;
  follows_return_ = *end == '\r' && at_ == text_.size();
  if (*end == '\r' && end[1] == '\n') ++at_;

  ++count_;
  if (line.size() > kLongestLineBytes) refuse_long_line(count_);
  while (line.starts_with(kByteOrderMark)) line.remove_prefix(kByteOrderMark.size());
  return line;
}

bool TextLines::refill() {
  text_.erase(0, std::exchange(at_, 0));
  whole_lines_end_ = 0;
  if (text_.size() > kLongestLineBytes) refuse_long_line(count_ + 1);

  std::array<char, kReadBytes> block;
  const std::size_t count = read_(block);
  bytes_.append(block.data(), count);
  if (!encoding_ && count > 0 && bytes_.size() < kBytesThatShowEncoding) return true;
  if (!encoding_) encoding_ = encoding_of(bytes_);
  const std::size_t old_size = text_.size();
  bytes_.erase(0, append_as_utf8(text_, bytes_, *encoding_));

  if (!text_.empty() && std::exchange(follows_return_, false) && text_.front() == '\n') at_ = 1;
  const std::size_t last_end = std::string_view{text_}.substr(old_size).find_last_of("\r\n");
  if (last_end != std::string_view::npos) whole_lines_end_ = old_size + last_end + 1;
  return count > 0 || has_line();
}

}  // namespace hartwave::tools
