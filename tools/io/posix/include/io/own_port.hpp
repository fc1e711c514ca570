#pragma once

#include <sys/socket.h>

namespace hartwave {

/// What it means when a socket could not be bound, and errno does not say why.
constexpr const char* kUnknownBindFailure = "this computer has no such name or address";

/// Before a socket is bound: lets it take its port again at once after a restart, but never share it.
inline void claim_own_port(int socket, bool is_stream) {
  const int yes = 1;
  if (is_stream) setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
}

}  // namespace hartwave
