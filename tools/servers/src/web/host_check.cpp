#include "servers/host_check.hpp"

#include <string>

#include "formats/endpoint.hpp"
#include "hartwave/analysis/failure.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

/// No name in the DNS ends in a number, and none holds a colon.
bool is_address(std::string_view host) {
  const std::string_view digits = host.find(':') == std::string_view::npos ? "0123456789." : "0123456789abcdef:.";
  return host.find_first_not_of(digits) == std::string_view::npos;
}

}  // namespace

bool is_loopback(std::string_view host) {
  return ascii_lower(host) == "localhost" || host == "::1" || (host.starts_with("127.") && is_address(host));
}

bool is_own_host(std::string_view header, std::string_view bound_host) {
  std::string host;
  try {
    // Any port will do, since a tunnel may have changed it.
    host = ascii_lower(parse_endpoint(header, 0).host);
  } catch (const Failure&) {
    return false;
  }
  if (host == ascii_lower(bound_host) || is_loopback(host)) return true;
  const bool is_local_name = host.find('.') == std::string::npos || host.ends_with(".local");
  return !is_loopback(bound_host) && (is_address(host) || is_local_name);
}

}  // namespace hartwave
