#pragma once

#include <functional>

namespace hartwave {

/// Gives the address of a library's function, or throws Failure. PortAudio, libpulse, libpcap, libzip, libmosquitto and
/// cpp-httplib are loaded only when they are needed. With all of them loaded at the start, `hartwave --version` took
/// 25 ms and not 13.
using FindFunction = std::function<void*(const char* name)>;

}  // namespace hartwave

/// A pointer to the function of that name. A build that is one file has every library linked in.
#ifdef HARTWAVE_LINKS_LIBRARIES
#define HARTWAVE_FUNCTION(find, name) (static_cast<void>(find), &(name))
#else
#define HARTWAVE_FUNCTION(find, name) reinterpret_cast<decltype(&(name))>((find)(#name))
#endif
