#include "support/terminals.hpp"

#include <fcntl.h>
#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <system_error>

namespace hartwave::testing {

Terminal::Terminal() : far_end_(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK)) {
  if (far_end_ < 0 || grantpt(far_end_) != 0 || unlockpt(far_end_) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot make a pseudo-terminal");
  }
  path_ = ptsname(far_end_);
  near_end_ = open(path_.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC);
  termios line{};
  tcgetattr(near_end_, &line);
  cfmakeraw(&line);
  tcsetattr(near_end_, TCSANOW, &line);
}

Terminal::~Terminal() {
  close(near_end_);
  close(far_end_);
}

void Terminal::type(const std::string& bytes) const {
  // What does not fit is lost, as on a port that nobody reads.
  [[maybe_unused]] const ssize_t count = write(far_end_, bytes.data(), bytes.size());
}

std::string Terminal::take() const {
  pollfd waiting{.fd = far_end_, .events = POLLIN};
  poll(&waiting, 1, 1);
  std::array<char, 4096> bytes{};
  return {bytes.data(), static_cast<std::size_t>(std::max<ssize_t>(0, read(far_end_, bytes.data(), bytes.size())))};
}

SerialPair::SerialPair(bool echoes)
    : relay_([this, echoes](const std::stop_token& stop) {
        for (std::size_t from = 0; !stop.stop_requested(); from = 1 - from) {
          const std::string bytes = ends_[from].take();
          const std::lock_guard lock{mutex_};
          written_[from] += bytes;
          if (echoes) ends_[from].type(bytes);
          ends_[1 - from].type(bytes);
        }
      }) {}

std::string SerialPair::written_to(std::size_t end) const {
  const std::lock_guard lock{mutex_};
  return written_.at(end);
}

}  // namespace hartwave::testing
