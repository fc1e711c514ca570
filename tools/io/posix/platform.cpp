#include "io/platform.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <mutex>

namespace hartwave {
namespace {

std::mutex muting;
int muting_depth = 0;
int unmuted_descriptor = -1;

}  // namespace

bool is_terminal(std::FILE* stream) { return isatty(fileno(stream)) != 0; }

MutedStandardError::MutedStandardError() {
  const std::lock_guard lock{muting};
  if (muting_depth++ > 0) return;
  unmuted_descriptor = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
  if (unmuted_descriptor < 0) return;
  const int null_device = open("/dev/null", O_WRONLY | O_CLOEXEC);
  if (null_device < 0) return;
  dup2(null_device, STDERR_FILENO);
  close(null_device);
}

MutedStandardError::~MutedStandardError() {
  const std::lock_guard lock{muting};
  if (--muting_depth > 0 || unmuted_descriptor < 0) return;
  dup2(unmuted_descriptor, STDERR_FILENO);
  close(unmuted_descriptor);
}

}  // namespace hartwave
