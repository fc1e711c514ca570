#include "servers/host_check.hpp"

#include <algorithm>
#include <cctype>
#include <string>

#include "formats/endpoint.hpp"
#include "hartwave/analysis/failure.hpp"

namespace hartwave {
namespace {

std::string lower_case(std::string_view text) {
  std::string lower{text};
  for (char& letter : lower) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return lower;
}

/// No name in the DNS ends in a number, and none holds a colon.
bool is_address(std::string_view host) {
  const std::string_view digits = host.find(':') == std::string_view::npos ? "0123456789." : "0123456789abcdef:.";
  return host.find_first_not_of(digits) == std::string_view::npos;
}

}  // namespace

bool is_loopback(std::string_view host) {
  return lower_case(host) == "localhost" || host == "::1" || (host.starts_with("127.") && is_address(host));
}

bool is_own_host(std::string_view header, std::string_view bound_host) {
  std::string host;
  try {
    // Any port will do, since a tunnel may have changed it.
    host = lower_case(parse_endpoint(header, 0).host);
  } catch (const Failure&) {
    return false;
  }
  if (host == lower_case(bound_host) || is_loopback(host)) return true;
  const bool is_local_name = host.find('.') == std::string::npos || host.ends_with(".local");
  return !is_loopback(bound_host) && (is_address(host) || is_local_name);
}

}  // namespace hartwave
