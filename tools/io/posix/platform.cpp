#include "io/platform.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <ctime>
#include <mutex>

#include "io/system_clock.hpp"

namespace hartwave {
namespace {

std::mutex muting;
int muting_depth = 0;
int unmuted_descriptor = -1;

}  // namespace

std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

// When run as root, SQLite assigns the files that it creates to the database's owner.
bool is_own_file(const std::string& path) {
  struct stat status {};
  return geteuid() == 0 || (stat(path.c_str(), &status) == 0 && status.st_uid == geteuid());
}

bool may_write(const std::string& path) { return access(path.c_str(), W_OK) == 0; }

bool is_terminal(std::FILE* stream) { return isatty(fileno(stream)) != 0; }

bool store_on_disk(std::FILE* stream) { return fsync(fileno(stream)) == 0; }

std::chrono::seconds local_offset(Date date) {
  const auto seconds =
      static_cast<std::time_t>(std::chrono::floor<std::chrono::seconds>(date).time_since_epoch().count());
  std::tm parts{};
  return std::chrono::seconds{localtime_r(&seconds, &parts) != nullptr ? parts.tm_gmtoff : 0};
}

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
