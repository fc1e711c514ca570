#include "formats/endpoint.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hartwave/analysis/failure.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

std::uint16_t parse_port(std::string_view digits, int lowest) {
  if (const auto port = parse_all<std::uint16_t>(digits); port && *port >= lowest) return *port;
  throw Failure(fmt::format("expected a port from {} to 65535, not \"{}\"", lowest, digits));
}

}  // namespace

std::string Endpoint::text() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port) : fmt::format("[{}]:{}", host, port);
}

// No name in the DNS ends in a number, and none holds a colon.
bool is_ip_address(std::string_view host) {
  const std::string_view digits = host.find(':') == std::string_view::npos ? "0123456789." : "0123456789abcdef:.";
  return host.find_first_not_of(digits) == std::string_view::npos;
}

bool is_loopback(std::string_view host) {
  return ascii_lower(host) == "localhost" || host == "::1" || (host.starts_with("127.") && is_ip_address(host));
}

Endpoint parse_endpoint(std::string_view text, std::uint16_t usual_port) {
  std::string_view host = text;
  std::uint16_t port = usual_port;
  if (std::ranges::count(text, ':') == 1 || text.find("]:") != std::string_view::npos) {
    host = text.substr(0, text.rfind(':'));
    port = parse_port(text.substr(host.size() + 1), 1);
  }
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  if (host.empty()) throw Failure("expected a host's name or address");
  return {std::string{host}, port};
}

Endpoint parse_listening_endpoint(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return {"127.0.0.1", parse_port(text, 0)};
  return parse_endpoint(text.substr(0, colon), parse_port(text.substr(colon + 1), 0));
}

}  // namespace hartwave
