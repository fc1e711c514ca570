#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

#include "system/failure.hpp"
#include "system/input.hpp"
#include "system/platform.hpp"

namespace hartwave::tools {
namespace {

/// Returns how many bytes it saw.
ssize_t peek_pipe([[maybe_unused]] int descriptor, [[maybe_unused]] Bytes& bytes) {
  ssize_t count = 0;
#ifdef __linux__
  std::array<int, 2> copy{};
  if (pipe(copy.data()) != 0) return 0;
  // tee() copies between pipes and consumes nothing. It waits for one byte, but not for the rest.
  for (bool has_ended = false; !has_ended && count < std::ssize(bytes);) {
    pollfd hang_up{.fd = descriptor};
    has_ended = poll(&hang_up, 1, count == 0 ? 0 : 10) != 0;
    if (tee(descriptor, copy[1], bytes.size(), 0) <= 0) break;
    count = read(copy[0], bytes.data(), bytes.size());
  }
  close(copy[0]);
  close(copy[1]);
#endif
  return count;
}

struct stat status_of(std::FILE* stream) {
  struct stat status {};
  if (stream != nullptr) fstat(descriptor_of(stream), &status);
  return status;
}

}  // namespace

Input::Input(const std::string& path)
    : path_(path),
      name_(path == kStandardStream ? "standard input" : path),
      is_owner_(path != kStandardStream),
      stream_(is_owner_ ? std::fopen(path.c_str(), "rb") : stdin),
      open_error_(errno),
      start_(stream_ == nullptr ? 0 : lseek(descriptor_of(stream_), 0, SEEK_CUR)) {}

Input::~Input() {
  if (is_owner_ && stream_ != nullptr) std::fclose(stream_);
}

Bytes Input::peek(std::size_t count) {
  if (stream_ == nullptr) return {};
  const int descriptor = descriptor_of(stream_);
  Bytes bytes(count);
  ssize_t seen = 0;
  if (pipe() != nullptr) {
    seen = peek_pipe(descriptor, bytes);
  } else if (S_ISSOCK(status_of(stream_).st_mode)) {
    seen = recv(descriptor, bytes.data(), count, MSG_PEEK);
  } else {
    seen = pread(descriptor, bytes.data(), count, start_);
  }
  bytes.resize(std::max<ssize_t>(seen, 0));
  return bytes;
}

void Input::require_readable() const {
  if (stream_ == nullptr) throw Failure(std::strerror(open_error_));
  if (S_ISDIR(status_of(stream_).st_mode)) throw Failure("it is a folder");
  if (stream_ == stdin && is_terminal(stdin)) throw Failure("it is a terminal, not a recording");
}

std::optional<std::int64_t> Input::size() const {
  const struct stat status = status_of(stream_);
  return S_ISREG(status.st_mode) ? std::optional<std::int64_t>{status.st_size - start_} : std::nullopt;
}

std::size_t Input::read_some(std::span<char> buffer, std::optional<std::int64_t> offset) {
  const int descriptor = descriptor_of(stream_);
  while (true) {
    const ssize_t count = offset ? pread(descriptor, buffer.data(), buffer.size(), start_ + *offset)
                                 : read(descriptor, buffer.data(), buffer.size());
    if (count >= 0) return count;
    if (errno != EINTR) throw Failure(std::strerror(errno));
  }
}

std::FILE* Input::pipe() const { return is_pipe(stream_) ? stream_ : nullptr; }

bool is_pipe(std::FILE* stream) { return S_ISFIFO(status_of(stream).st_mode); }

}  // namespace hartwave::tools
