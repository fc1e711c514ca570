#pragma once

#include <cstdint>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "hartwave/stack/simulated_device.hpp"

namespace hartwave::testing {

/// A HART-IP server on loopback with an SD-1 at polling address 2. It shares no message code with the client, and has
/// the habits of real ones: it grants an inactivity time of its own, moves a UDP session to another port, splits and
/// joins TCP messages, and publishes between a request and its response.
class HartIpServer {
 public:
  struct Habits {
    bool is_udp = false;
    std::uint8_t initiate_status = 0;
    std::uint32_t granted_ms = 60'000;
    bool loses_first_request = false;
  };

  explicit HartIpServer(Habits habits);
  HartIpServer(const HartIpServer&) = delete;
  HartIpServer& operator=(const HartIpServer&) = delete;
  ~HartIpServer();

  /// As `--loop` takes it.
  [[nodiscard]] std::string loop() const { return "hart-ip:127.0.0.1:" + std::to_string(port_); }
  /// Every message so far.
  [[nodiscard]] std::vector<Bytes> received();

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
