#pragma once

#include <functional>

namespace hartwave {

/// Gives the address of a library's function, or throws Failure. Linked in the usual way, some libraries and those
/// behind them would slow the start of every program, so each is loaded once it is needed.
using FindFunction = std::function<void*(const char* name)>;

}  // namespace hartwave

/// A pointer to the function of that name. A build that is one file has every library linked in.
#ifdef HARTWAVE_LINKS_LIBRARIES
#define HARTWAVE_FUNCTION(find, name) (static_cast<void>(find), &(name))
#else
#define HARTWAVE_FUNCTION(find, name) reinterpret_cast<decltype(&(name))>((find)(#name))
#endif
