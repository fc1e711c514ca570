#pragma once

#include "io/loop.hpp"

namespace hartwave {

/// A session with a HART-IP version 1 server. With no transport it tries TCP and then UDP. Throws Failure.
[[nodiscard]] std::unique_ptr<Loop> open_hart_ip(const Endpoint& server, const LoopOptions& options,
                                                 const link::MasterSettings& master, const link::FrameSink& monitor);

}  // namespace hartwave
