#include "io/file_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "hartwave/analysis/failure.hpp"

namespace hartwave {

FileLock::FileLock(const std::string& path)
    : descriptor_(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOCTTY | O_NONBLOCK, 0666)) {
  if (descriptor_ < 0) throw Failure(std::strerror(errno));
  struct stat status {};
  const bool is_file = fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode);
  if (is_file && (flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)) return;
  close(descriptor_);
  throw Failure(is_file ? "another program is writing to it: use a separate file for each program"
                        : "it is not a file");
}

FileLock::~FileLock() { close(descriptor_); }

}  // namespace hartwave
