#pragma once

namespace hartwave {

/// What carries HART-IP.
enum class Transport { kTcp, kUdp };

}  // namespace hartwave
