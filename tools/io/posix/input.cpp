#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

#include "hartwave/analysis/failure.hpp"
#include "io/input.hpp"
#include "io/platform.hpp"

namespace hartwave {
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
  fstat(fileno(stream), &status);
  return status;
}

}  // namespace

Bytes Input::peek(std::size_t count) {
  const int descriptor = fileno(stream_);
  Bytes bytes(count);
  ssize_t seen = 0;
  if (is_pipe(stream_)) {
    seen = peek_pipe(descriptor, bytes);
  } else if (S_ISSOCK(status_of(stream_).st_mode)) {
    seen = recv(descriptor, bytes.data(), count, MSG_PEEK);
  } else {
    seen = pread(descriptor, bytes.data(), count, start_);
  }
  bytes.resize(std::max<ssize_t>(seen, 0));
  return bytes;
}

std::optional<std::int64_t> Input::size() const {
  const struct stat status = status_of(stream_);
  return S_ISREG(status.st_mode) ? std::optional<std::int64_t>{status.st_size - start_} : std::nullopt;
}

std::size_t Input::read_some(std::span<char> buffer, std::optional<std::int64_t> offset) {
  const int descriptor = fileno(stream_);
  while (true) {
    const ssize_t count = offset ? pread(descriptor, buffer.data(), buffer.size(), start_ + *offset)
                                 : read(descriptor, buffer.data(), buffer.size());
    if (count >= 0) return count;
    if (errno != EINTR) throw Failure(std::strerror(errno));
  }
}

std::int64_t Input::position() const { return lseek(fileno(stream_), 0, SEEK_CUR); }

std::FILE* Input::temporary_file() { return std::tmpfile(); }

bool is_pipe(std::FILE* stream) { return S_ISFIFO(status_of(stream).st_mode); }

}  // namespace hartwave
