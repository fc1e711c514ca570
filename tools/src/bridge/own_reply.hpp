#pragma once

#include "hartwave/stack/codec.hpp"

// The replies that the bridge makes itself.
namespace hartwave::tools {

constexpr std::uint8_t kInvalidSelection = 2;
constexpr std::uint8_t kTooFewBytes = 5;
constexpr std::uint8_t kDeviceError = 6;
constexpr std::uint8_t kAccessRestricted = 16;
constexpr std::uint8_t kBusy = 32;
constexpr std::uint8_t kNotImplemented = 64;
constexpr std::uint8_t kWrongCheckByte = 0x88;

[[nodiscard]] inline link::Frame own_reply(const link::Frame& request, std::uint8_t response_code, ByteView data = {}) {
  return stack::make_reply(request, {.response_code = response_code}, data);
}

}  // namespace hartwave::tools
