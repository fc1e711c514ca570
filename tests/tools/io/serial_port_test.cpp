// A pseudo-terminal has no latency timer and no RTS, and its writes take no time. So the linker sends those calls here.
#include <gmock/gmock.h>
#include <linux/serial.h>
#include <sys/ioctl.h>

#include <atomic>
#include <thread>

#include "hartwave/analysis/failure.hpp"
#include "io/open_loop.hpp"
#include "io/port.hpp"
#include "io/port_finder.hpp"
#include "support/shell.hpp"
#include "support/terminals.hpp"

namespace {

std::atomic<int> driver_flags = ASYNC_SKIP_TEST;
std::atomic<bool> do_writes_block = false;
std::atomic<int> sleeps_after_write = -1;

}  // namespace

extern "C" int __real_ioctl(int descriptor, unsigned long request, void* argument);

extern "C" int __wrap_ioctl(int descriptor, unsigned long request, void* argument) {
  if (request != TIOCGSERIAL && request != TIOCSSERIAL) return __real_ioctl(descriptor, request, argument);
  int& flags = static_cast<serial_struct*>(argument)->flags;
  flags = driver_flags = request == TIOCSSERIAL ? flags : driver_flags.load();
  return 0;
}

extern "C" ssize_t __real_write(int descriptor, const void* bytes, size_t size);
extern "C" int __real_nanosleep(const timespec* length, timespec* left);

// As on Windows, it returns when the bytes are out.
extern "C" ssize_t __wrap_write(int descriptor, const void* bytes, size_t size) {
  if (do_writes_block) {
    std::this_thread::sleep_for(static_cast<int>(size + 1) * hartwave::kCharacterTime);
    sleeps_after_write = 0;
  }
  return __real_write(descriptor, bytes, size);
}

extern "C" int __wrap_nanosleep(const timespec* length, timespec* left) {
  if (sleeps_after_write >= 0) ++sleeps_after_write;
  return __real_nanosleep(length, left);
}

namespace hartwave::testing {
namespace {

TEST(SerialPort, AModemsIsAskedForLowLatencyAndKeepsItsOtherSettings) {
  const Terminal terminal;
  static_cast<void>(Port::serial(terminal.path()));
  EXPECT_EQ(driver_flags, ASYNC_SKIP_TEST | ASYNC_LOW_LATENCY);
}

TEST(SerialPort, AWriteThatReturnsLateIsNotWaitedForAgain) {
  const Terminal terminal;
  const auto loop = open_loop({.place = "serial:" + terminal.path()}, {.retries = 0}, {});
  do_writes_block = true;
  static_cast<void>(loop->transact({link::Frame{}}));
  do_writes_block = false;
  EXPECT_EQ(sleeps_after_write.exchange(-1), 0);
}

TEST(SerialPort, AnAdapterIsFoundAgainByItsHardware) {
  Shell shell;
  const auto plug = [&](const std::string& name, const std::string& socket, const std::string& serial) {
    shell.output_of("n=" + name + " d=$PWD/usb/" + socket + " s=" + serial + R"(
      mkdir -p $d/port/$n sys/class/tty/$n dev && touch dev/$n && echo 0403 > $d/idVendor && echo $s > $d/serial
      ln -sfn $d/port/$n sys/class/tty/$n/device)");
  };
  plug("ttyUSB0", "1-1", "A1");
  const PortFinder finder{shell.path("dev/ttyUSB0").string(), shell.path("")};
  EXPECT_EQ(finder.path(), shell.path("dev/ttyUSB0"));
  for (const auto& [socket, serial] : {std::pair{"1-2", "A1"}, std::pair{"1-1", "B2"}}) {
    plug("ttyUSB0", socket, serial);
    EXPECT_THROW(static_cast<void>(finder.path()), Failure);
  }
  plug("ttyUSB0", "1-2", "B2");
  plug("ttyUSB1", "1-1", "A1");
  EXPECT_EQ(finder.path(), shell.path("dev/ttyUSB1"));
}

}  // namespace
}  // namespace hartwave::testing
