#include "byte_stream.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "recordings/limits.hpp"

namespace hartwave {
namespace {

constexpr std::int64_t kReadBytes = 65536;
/// A reader may look this far ahead and then come back.
constexpr std::int64_t kLookAheadBytes = 1 << 20;

}  // namespace

ByteStream::ByteStream(std::unique_ptr<ByteSource> input) : input_(std::move(input)), size_(input_->size()) {}

std::string ByteStream::beginning(std::size_t count) {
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

bool ByteStream::read_more() {
  std::array<char, kReadBytes> block;
  const std::size_t count = input_->read_some(block, std::nullopt);
  window_.append(block.data(), count);
  return count > 0;
}

}  // namespace hartwave
