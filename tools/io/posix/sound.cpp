#include "io/sound_system.hpp"

namespace hartwave {

void* plain_stream_settings() { return nullptr; }

}  // namespace hartwave
