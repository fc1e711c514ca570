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

Input::Input(const std::string& path) : name_(path == kStandardStream ? "standard input" : path) {
  if (path != kStandardStream) owned_.reset(stream_ = std::fopen(path.c_str(), "rb"));
  const auto refuse = [&](const std::string& cause) { throw Failure("cannot read " + name_ + ": " + cause); };
  if (stream_ == nullptr) refuse(std::strerror(errno));
  if (S_ISDIR(status_of(stream_).st_mode)) refuse("it is a folder");
  if (stream_ == stdin && is_terminal(stdin)) refuse("it is a terminal, not a recording");
  if (owned_ && S_ISREG(status_of(stream_).st_mode)) path_ = path;
  start_ = lseek(fileno(stream_), 0, SEEK_CUR);
}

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

void Input::spool() {
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> copy{std::tmpfile(), std::fclose};
  std::array<char, BUFSIZ> block{};
  bool is_written = copy != nullptr;
  for (std::size_t count = 0; is_written && (count = read_some(block, std::nullopt)) > 0;) {
    is_written = std::fwrite(block.data(), 1, count, copy.get()) == count;
  }
  if (!is_written || std::fflush(copy.get()) != 0) {
    throw Failure("cannot read " + name_ +
                  ": from a pipe it needs a temporary file, which failed: " + std::strerror(errno));
  }
  owned_ = std::move(copy);
  stream_ = owned_.get();
  start_ = 0;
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

bool is_pipe(std::FILE* stream) { return S_ISFIFO(status_of(stream).st_mode); }

}  // namespace hartwave
