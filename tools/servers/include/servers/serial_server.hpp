#pragma once

#include <atomic>
#include <string>
#include <thread>

#include "io/port.hpp"
#include "io/port_finder.hpp"
#include "servers/serial_framing.hpp"

namespace hartwave::modbus {

/// A Modbus slave on a serial port, in a thread of its own. If the port goes away, it waits for it to come back.
class SerialServer {
 public:
  struct Settings {
    std::string path;
    SerialProtocol protocol = SerialProtocol::kRtu;
    unsigned baud = 0;
    dsp::Framing framing;
    std::uint8_t unit = 1;
  };
  using Notify = std::function<void(std::string_view)>;

  /// Throws Failure if the port cannot be opened.
  SerialServer(Settings settings, Handler handler, Notify notify);
  ~SerialServer();

 private:
  [[nodiscard]] Port open() const;
  void run();
  void serve(Port& port) const;
  void send(Port& port, ByteView bytes) const;

  Settings settings_;
  Handler handler_;
  Notify notify_;
  PortFinder finder_;
  std::optional<Port> port_;
  std::atomic<bool> is_stopping_ = false;
  std::thread thread_;
};

}  // namespace hartwave::modbus
