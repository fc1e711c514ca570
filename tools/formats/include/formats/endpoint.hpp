#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "hartwave/formats/transport.hpp"

namespace hartwave {

struct Endpoint {
  std::string host;
  std::uint16_t port = 0;

  /// As it is typed: "plant-7:5094", "[::1]:5094".
  [[nodiscard]] std::string text() const;
};

// Both check only the text, and make no DNS query.
[[nodiscard]] bool is_ip_address(std::string_view host);
[[nodiscard]] bool is_loopback(std::string_view host);

/// Reads HOST[:PORT], where an IPv6 address needs brackets if a port follows. Throws Failure.
[[nodiscard]] Endpoint parse_endpoint(std::string_view text, std::uint16_t usual_port);
/// Reads [HOST:]PORT for a server. The host is 127.0.0.1 unless given, and port 0 lets the system choose.
[[nodiscard]] Endpoint parse_listening_endpoint(std::string_view text);

}  // namespace hartwave
