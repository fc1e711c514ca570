#pragma once

#include <vector>

#include "logs/bursts.hpp"

namespace hartwave {

/// The frames inside HART-IP messages. It empties the pieces that hold messages, with a frame or without.
/// A dump may show a message over several lines, and behind other headers.
[[nodiscard]] std::vector<Burst> take_hart_ip_frames(std::vector<Piece>& pieces);

}  // namespace hartwave
