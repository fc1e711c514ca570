#include "table/text_lines.hpp"

#include <fmt/format.h>

#include <array>
#include <utility>

#include "hartwave/analysis/failure.hpp"
#include "recordings/limits.hpp"

namespace hartwave {
namespace {

constexpr std::size_t kTextBlockBytes = 65536;

[[noreturn]] void refuse_long_line(std::int64_t number) {
  throw Failure(fmt::format("line {} is longer than the {} bytes allowed: a table has one row for each instant", number,
                            kLongestLineBytes));
}

}  // namespace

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

  std::array<char, kTextBlockBytes> block;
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

}  // namespace hartwave
