#pragma once

#include <cstdint>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "hartwave/stack/simulated_device.hpp"

namespace hartwave::testing {

/// A HART-IP server on loopback with an SD-1 at polling address 2. It shares no message code with the client, and has
/// the habits of real ones: it grants an inactivity time of its own, moves a UDP session to another port, splits and
/// joins TCP messages, and publishes between a request and its response. It ignores a secondary host.
class HartIpServer {
 public:
  struct Habits {
    bool is_udp = false;
    std::uint8_t initiate_status = 0;
    std::uint32_t granted_ms = 60'000;
    bool loses_first_request = false;
    /// Takes the SD-1's place. Where it gives nothing, the server stays silent.
    std::function<std::optional<link::Frame>(const link::Frame& request)> device;
  };

  explicit HartIpServer(Habits habits);
  HartIpServer(const HartIpServer&) = delete;
  HartIpServer& operator=(const HartIpServer&) = delete;
  ~HartIpServer();

  /// As `--loop` takes it.
  [[nodiscard]] std::string loop() const { return "hart-ip:127.0.0.1:" + std::to_string(port_); }
  /// Every message so far.
  [[nodiscard]] std::vector<Bytes> received();
  /// The command of every request so far.
  [[nodiscard]] std::vector<int> commands();

 private:
  void serve_tcp(const std::stop_token& stop);
  void serve_udp(const std::stop_token& stop);
  [[nodiscard]] std::vector<Bytes> respond(const Bytes& request);

  Habits habits_;
  stack::SimulatedDevice device_;
  int listener_;
  std::uint16_t port_ = 0;
  std::mutex mutex_;
  std::vector<Bytes> received_;
  std::jthread thread_;
};

}  // namespace hartwave::testing
