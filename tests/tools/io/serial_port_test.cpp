// A pseudo-terminal has no latency timer, so the linker sends the program's ioctl() here, where it gets one.
#include <gmock/gmock.h>
#include <linux/serial.h>
#include <sys/ioctl.h>

#include <atomic>

#include "io/port.hpp"
#include "support/terminals.hpp"

namespace {

std::atomic<int> driver_flags = ASYNC_SKIP_TEST;

}  // namespace

extern "C" int __real_ioctl(int descriptor, unsigned long request, void* argument);

extern "C" int __wrap_ioctl(int descriptor, unsigned long request, void* argument) {
  if (request != TIOCGSERIAL && request != TIOCSSERIAL) return __real_ioctl(descriptor, request, argument);
  int& flags = static_cast<serial_struct*>(argument)->flags;
  flags = driver_flags = request == TIOCSSERIAL ? flags : driver_flags.load();
  return 0;
}

namespace hartwave::testing {
namespace {

TEST(SerialPort, AModemsIsAskedForLowLatencyAndKeepsItsOtherSettings) {
  const Terminal terminal;
  static_cast<void>(Port::serial(terminal.path()));
  EXPECT_EQ(driver_flags, ASYNC_SKIP_TEST | ASYNC_LOW_LATENCY);
}

}  // namespace
}  // namespace hartwave::testing
