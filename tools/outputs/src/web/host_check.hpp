#pragma once

#include <string_view>

namespace hartwave {

/// Whether to answer a request with this Host header. A web site can point its own name at this computer, and the
/// browser would then let it read the page (DNS rebinding). So only names that no site can own are answered.
[[nodiscard]] bool is_own_host(std::string_view header, std::string_view bound_host);

}  // namespace hartwave
