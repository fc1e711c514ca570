#include <fcntl.h>
#include <fmt/format.h>
#include <termios.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "hartwave/analysis/failure.hpp"
#include "io/pseudo_terminal.hpp"

namespace hartwave {

namespace fs = std::filesystem;

PseudoTerminal::PseudoTerminal(fs::path path) : path_(std::move(path)) {
  // A killed bridge leaves a dangling link. Anything else at the path belongs to someone else.
  std::error_code error;
  if (fs::is_symlink(path_, error) && !fs::exists(path_, error)) fs::remove(path_, error);

  descriptor_ = posix_openpt(O_RDWR | O_NOCTTY);
  const bool is_made = descriptor_ >= 0 && grantpt(descriptor_) == 0 && unlockpt(descriptor_) == 0 &&
                       fcntl(descriptor_, F_SETFL, O_NONBLOCK) == 0;
  if (is_made) {
    device_ = ptsname(descriptor_);
    reset_port();
    if (symlink(device_.c_str(), path_.c_str()) == 0) return;
  }
  const std::string cause = std::strerror(errno);
  if (descriptor_ >= 0) close(descriptor_);
  throw Failure(fmt::format("cannot make a serial port at {}: {}", path_.string(), cause));
}

PseudoTerminal::~PseudoTerminal() {
  std::error_code error;
  if (fs::read_symlink(path_, error) == device_) fs::remove(path_, error);
  close(descriptor_);
}

Bytes PseudoTerminal::read() {
  Bytes bytes(1024);
  const ssize_t count = ::read(descriptor_, bytes.data(), bytes.size());
  // With the port closed, a read fails or comes to an end.
  const bool was_open = std::exchange(is_open_, count > 0 || (count < 0 && (errno == EAGAIN || errno == EINTR)));
  if (was_open && !is_open_) reset_port();
  forget_parity();
  bytes.resize(count > 0 ? count : 0);
  return bytes;
}

void PseudoTerminal::write(ByteView bytes) const {
  if (!is_open_) return;
  [[maybe_unused]] const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
}

// The next program must find neither the last one's unread replies, nor a terminal that echoes and edits lines.
void PseudoTerminal::reset_port() const {
  const int port = open(device_.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  if (port < 0) return;
  termios line{};
  if (tcgetattr(port, &line) == 0 && (line.c_lflag & (ICANON | ECHO)) != 0) {
    cfmakeraw(&line);
    tcsetattr(port, TCSANOW, &line);
  }
  tcflush(port, TCIFLUSH);
  close(port);
}

// Linux drops "parity on" from a pseudo-terminal's settings, but keeps "odd". Debian's C library then fails a call
// that asks for parity and changes nothing, as a second open at 8O1 would. So "odd" is cleared for it to change.
// HUPCL means nothing here, and flipping it leaves a change even if this lands in the middle of that call.
void PseudoTerminal::forget_parity() const {
  termios line{};
  if (tcgetattr(descriptor_, &line) != 0 || (line.c_cflag & (PARENB | PARODD)) != PARODD) return;
  line.c_cflag ^= PARODD | HUPCL;
  tcsetattr(descriptor_, TCSANOW, &line);
}

}  // namespace hartwave
