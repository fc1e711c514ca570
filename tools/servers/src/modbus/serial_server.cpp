#include "servers/serial_server.hpp"

#include <modbus.h>

#include <algorithm>
#include <array>

#include "hartwave/analysis/failure.hpp"
#include "io/platform.hpp"

namespace hartwave::modbus {
namespace {

using namespace std::chrono_literals;

/// The longest wait, so that a stop request is noticed quickly.
constexpr auto kMaxWait = 200ms;

/// Three and a half characters, but no less than Modbus fixes for rates above 19200 bit/s.
Duration frame_gap(unsigned baud) { return std::max(from_seconds(3.5 * 11 / baud), Duration{1750us}); }

}  // namespace

SerialServer::SerialServer(Settings settings, Handler handler, Notify notify)
    : settings_(std::move(settings)),
      handler_(std::move(handler)),
      notify_(std::move(notify)),
      finder_(settings_.path),
      port_(open()),
      thread_([this] { run(); }) {}

SerialServer::~SerialServer() {
  is_stopping_ = true;
  thread_.join();
}

Port SerialServer::open() const { return Port::serial(finder_.path(), settings_.baud, settings_.framing); }

void SerialServer::run() {
  while (!is_stopping_) {
    try {
      if (!port_) {
        port_ = open();
        notify_(port_->name() + " is back");
      }
      serve(*port_);
    } catch (const Failure& failure) {
      if (port_) notify_(failure.what());
      port_.reset();
      std::this_thread::sleep_for(kMaxWait);
    }
  }
}

void SerialServer::serve(Port& port) const {
  const std::unique_ptr<SerialFraming> framing = make_framing(settings_.protocol, settings_.unit);
  const Duration gap = frame_gap(settings_.baud);
  const WallClock clock;
  Time last_heard;
  std::array<std::uint8_t, 1024> buffer{};
  while (!is_stopping_) {
    const std::size_t size = port.read(buffer, kMaxWait);
    if (size == 0) continue;
    const bool follows_silence = clock.now() - last_heard >= gap;
    last_heard = clock.now();
    for (const Message& request : framing->push(ByteView{buffer}.first(size), follows_silence)) {
      const Message reply{request.unit, handler_(request.pdu)};
      if (request.unit == MODBUS_BROADCAST_ADDRESS || is_stopping_) continue;
      // An RS-485 master needs this long to switch from sending to receiving.
      std::this_thread::sleep_for(gap);
      send(port, framing->wrap(reply));
    }
  }
}

void SerialServer::send(Port& port, ByteView bytes) const {
  while (!bytes.empty() && !is_stopping_) {
    const std::size_t size = port.write(bytes, kMaxWait);
    // Nobody reads this port, so nobody waits for the rest.
    if (size == 0) return;
    bytes = bytes.subspan(size);
  }
}

}  // namespace hartwave::modbus
