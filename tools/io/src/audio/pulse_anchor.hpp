#pragma once

#include <atomic>
#include <memory>
#include <string>

#include "io/sound_card.hpp"

namespace hartwave {

/// PulseAudio moves a stream to another card, and so to another loop, when the default changes or its own card goes.
/// While what this returns is kept, this program's stream is moved back, and `is_astray` is true until it is there.
/// `home` is the server's name for the card: if it is empty, it gets the name of the card that the stream is on now.
/// It does nothing where there is no such server.
[[nodiscard]] std::shared_ptr<void> anchor_stream(Direction direction, std::string& home, std::atomic<bool>& is_astray);

}  // namespace hartwave
