#pragma once

#include <winsock2.h>

namespace hartwave {

/// Winsock never sets errno.
constexpr const char* kUnknownBindFailure = "the port is in use, or this computer has no such name or address";

/// Before a socket is bound. Here any other program could otherwise bind the same port, and take its clients.
inline void claim_own_port(SOCKET socket, bool /*is_stream*/) {
  const BOOL yes = TRUE;
  setsockopt(socket, SOL_SOCKET, SO_EXCLUSIVEADDRUSE, reinterpret_cast<const char*>(&yes), sizeof yes);
}

}  // namespace hartwave
