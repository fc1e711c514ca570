#pragma once

#include <chrono>
#include <memory>

#include "formats/endpoint.hpp"
#include "hartwave/link/frame.hpp"

namespace hartwave {

/// A client's way to one server. Each call throws Failure with the bare cause, such as "Connection refused".
class Connection {
 public:
  virtual ~Connection() = default;

  virtual void send(ByteView bytes) = 0;
  /// One datagram, or whatever of the stream has come. Empty if nothing came in time.
  [[nodiscard]] virtual Bytes receive(std::chrono::milliseconds time_out) = 0;
  /// A UDP server may answer from another port of its host. From now on, talk only to the port that was heard last.
  virtual void stay_with_last_sender() {}
};

[[nodiscard]] std::unique_ptr<Connection> connect_to(const Endpoint& server, Transport transport,
                                                     std::chrono::milliseconds time_out);

}  // namespace hartwave
