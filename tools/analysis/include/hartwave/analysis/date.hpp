#pragma once

#include <chrono>

namespace hartwave {

/// An instant in UTC.
using Date = std::chrono::sys_time<std::chrono::microseconds>;

}  // namespace hartwave
