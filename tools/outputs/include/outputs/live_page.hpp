#pragma once

#include <memory>

#include "formats/endpoint.hpp"
#include "hartwave/analysis/callbacks.hpp"
#include "outputs/output.hpp"

namespace hartwave {

/// Starts to serve the page, and what is heard as server-sent events. No call waits for a browser. Throws Failure.
[[nodiscard]] std::unique_ptr<Output> serve_live_page(Endpoint endpoint, Callbacks callbacks);

}  // namespace hartwave
