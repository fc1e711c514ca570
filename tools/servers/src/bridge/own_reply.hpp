#pragma once

#include "hartwave/stack/codec.hpp"
#include "stack/codes.hpp"

// The replies that the bridge makes itself.
namespace hartwave {

[[nodiscard]] inline link::Frame own_reply(const link::Frame& request, std::uint8_t response_code, ByteView data = {}) {
  return stack::make_reply(request, {.response_code = response_code}, data);
}

}  // namespace hartwave
