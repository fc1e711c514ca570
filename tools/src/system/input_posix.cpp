#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>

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

}  // namespace

Input::Input(const std::string& path)
    : path_(path),
      name_(path == kStandardStream ? "standard input" : path),
      is_owner_(path != kStandardStream),
      stream_(is_owner_ ? std::fopen(path.c_str(), "rb") : stdin) {}

Input::~Input() {
  if (is_owner_ && stream_ != nullptr) std::fclose(stream_);
}

Bytes Input::peek(std::size_t count) {
  if (stream_ == nullptr) return {};
  const int descriptor = descriptor_of(stream_);
  Bytes bytes(count);
  const ssize_t seen = pipe() != nullptr ? peek_pipe(descriptor, bytes)
                                         : pread(descriptor, bytes.data(), count, lseek(descriptor, 0, SEEK_CUR));
  bytes.resize(std::max<ssize_t>(seen, 0));
  return bytes;
}

std::FILE* Input::pipe() const {
  struct stat status {};
  const bool is_pipe = stream_ != nullptr && fstat(descriptor_of(stream_), &status) == 0 && S_ISFIFO(status.st_mode);
  return is_pipe ? stream_ : nullptr;
}

}  // namespace hartwave::tools
