#include "inputs/byte_stream.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <utility>

#include "inputs/limits.hpp"
#include "system/failure.hpp"

namespace hartwave::tools {
namespace {

constexpr std::int64_t kReadBytes = 65536;
/// Every pipe holds this many.
constexpr std::size_t kMostPeekedBytes = 4096;
/// A reader may look this far ahead and then come back.
constexpr std::int64_t kLookAheadBytes = 1 << 20;

}  // namespace

ByteStream::ByteStream(std::unique_ptr<Input> input) : input_(std::move(input)), size_(input_->size()) {
  input_->require_readable();
}

std::string ByteStream::beginning(std::size_t count) {
  if (!size_ && is_untouched() && count <= kMostPeekedBytes) {
    const Bytes peeked = input_->peek(count);
    if (peeked.size() == count) return {peeked.begin(), peeked.end()};
  }
  while (!size_ && window_.size() < count) {
    if (!read_more()) break;
  }
  std::string bytes(count, '\0');
  bytes.resize(read_at(0, bytes));
  return bytes;
}

std::size_t ByteStream::read_at(std::int64_t offset, std::span<char> buffer) {
  std::size_t count = 0;
  if (size_) {
    while (count < buffer.size()) {
      const std::size_t more = input_->read_some(buffer.subspan(count), offset + count);
      if (more == 0) break;
      count += more;
    }
  } else {
    if (!keeps_beginning_ && offset > window_start_ + 2 * kLookAheadBytes) {
      const std::int64_t old = std::min<std::int64_t>(offset - kLookAheadBytes - window_start_, std::ssize(window_));
      window_.erase(0, old);
      window_start_ += old;
    }
    const std::int64_t at = offset - window_start_;
    const bool is_too_deep = keeps_beginning_ && std::cmp_greater(at, kLongestHeaderBytes + kLookAheadBytes);
    if (at < 0 || at > std::ssize(window_) + kLookAheadBytes || is_too_deep) return 0;
    while (std::ssize(window_) < at + std::ssize(buffer)) {
      if (!read_more()) break;
    }
    if (at < std::ssize(window_)) count = window_.copy(buffer.data(), buffer.size(), at);
  }
  position_ = offset + static_cast<std::int64_t>(count);
  return count;
}

std::size_t ByteStream::read_some(std::span<char> buffer) {
  if (size_) return read_at(position_, buffer);
  if (position_ == window_start_ + std::ssize(window_)) read_more();
  const std::size_t waiting = window_start_ + std::ssize(window_) - position_;
  return read_at(position_, buffer.first(std::min(waiting, buffer.size())));
}

void ByteStream::begin_last_pass() {
  keeps_beginning_ = false;
  position_ = 0;
}

std::FILE* ByteStream::copy_to_file() {
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> copy{std::tmpfile(), std::fclose};
  begin_last_pass();
  std::array<char, kReadBytes> block;
  bool is_written = copy != nullptr;
  for (std::size_t count = 0; is_written && (count = read_some(block)) > 0;) {
    is_written = std::fwrite(block.data(), 1, count, copy.get()) == count;
  }
  if (!is_written || std::fseek(copy.get(), 0, SEEK_SET) != 0) {
    throw Failure(std::string{"from a pipe it needs a temporary file, which failed: "} + std::strerror(errno));
  }
  return copy.release();
}

bool ByteStream::read_more() {
  std::array<char, kReadBytes> block;
  const std::size_t count = input_->read_some(block, std::nullopt);
  window_.append(block.data(), count);
  return count > 0;
}

}  // namespace hartwave::tools
