#pragma once

#include <deque>

#include "hartwave/link/byte_framer.hpp"
#include "io/pseudo_terminal.hpp"
#include "servers/request_queue.hpp"

namespace hartwave {

/// Looks like a serial HART modem to a master: it takes requests with their preambles, and gives replies and bursts.
class VirtualModem : private link::LineSink {
 public:
  /// More are dropped, as they would collide on a wire.
  static constexpr std::size_t kMaxWaitingRequests = 16;
  /// A frame that pauses for so long is given up. A program's writes are far less even than a UART's.
  static constexpr Duration kGapTime = std::chrono::milliseconds{250};

  /// The queue must outlive the modem. Throws Failure.
  VirtualModem(const std::string& path, RequestQueue& queue) : port_(path), queue_(queue) {}

  /// Passes on what the loop has brought, and takes what the master has written.
  void advance(Time now, const RequestQueue::News& news);

 private:
  void heard(const link::HeardFrame& heard) override;
  void carrier_on(Time /*time*/) override {}
  void carrier_off(Time /*time*/) override {}
  void foretold(const link::Frame& /*header*/, TimeSpan /*span*/) override {}

  void give(const link::Frame& frame) const;
  void submit_first();
  void forget_master();

  PseudoTerminal port_;
  RequestQueue& queue_;
  RequestQueue::Client client_ = queue_.new_client();
  link::ByteFramer framer_{*this, kGapTime};
  Time last_look_;
  std::deque<link::Frame> waiting_;  ///< The first is with the loop.
};

}  // namespace hartwave
