#include "web/host_check.hpp"

#include <string>

#include "formats/endpoint.hpp"
#include "hartwave/analysis/failure.hpp"
#include "stack/strings.hpp"

namespace hartwave {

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
  return !is_loopback(bound_host) && (is_ip_address(host) || is_local_name);
}

}  // namespace hartwave
