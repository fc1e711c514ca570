#include "net/endpoint.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "system/failure.hpp"

namespace hartwave::tools {

std::string Endpoint::text() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port) : fmt::format("[{}]:{}", host, port);
}

Endpoint parse_endpoint(std::string_view text, std::uint16_t usual_port) {
  std::string_view host = text;
  std::uint16_t port = usual_port;
  if (std::ranges::count(text, ':') == 1 || text.find("]:") != std::string_view::npos) {
    host = text.substr(0, text.rfind(':'));
    const std::string_view digits = text.substr(host.size() + 1);
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), port);
    if (error != std::errc{} || end != digits.data() + digits.size() || port == 0) {
      throw Failure(fmt::format("expected a port from 1 to 65535, not \"{}\"", digits));
    }
  }
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  if (host.empty()) throw Failure("expected a host's name or address");
  return {std::string{host}, port};
}

}  // namespace hartwave::tools
