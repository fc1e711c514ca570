#pragma once

#include <deque>

#include "hartwave/link/byte_framer.hpp"
#include "io/pseudo_terminal.hpp"
#include "servers/request_queue.hpp"

namespace hartwave {

/// Looks like a serial HART modem to a master: it takes requests with their preambles, and gives replies and bursts.
class VirtualModem : private link::LineSink {
 public:
  /// Further requests are dropped, since they would collide on a real wire.
  static constexpr std::size_t kMaxWaitingRequests = 16;
  /// A frame that pauses for this long is discarded. A program's writes are much less regular than a UART's.
  static constexpr Duration kGapTime = std::chrono::milliseconds{250};

  /// The queue must outlive the modem. Throws Failure.
  VirtualModem(const std::string& path, RequestQueue& queue) : port_(path), queue_(queue) {}

  /// Forwards the loop's replies and bursts, and reads what the master has written.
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
  std::deque<link::Frame> waiting_;  ///< The first has been passed to the loop.
};

}  // namespace hartwave
