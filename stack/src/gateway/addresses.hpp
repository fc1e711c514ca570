#pragma once

#include <cstddef>
#include <cstdint>

// The HART-710's database, in bytes. Register n holds byte 2n as its low half and byte 2n + 1 as its high half.
namespace hartwave::stack::gateway {

constexpr std::size_t kMaxModules = 16;
constexpr std::size_t kMaxUserCommands = 100;
/// User commands share this many bytes at the start of each area.
constexpr std::size_t kUserBytes = 1000;
constexpr std::size_t kThroughBytes = 284;

/// One block for each module, command or record.
struct Blocks {
  std::size_t first;
  std::size_t size;

  [[nodiscard]] constexpr std::size_t at(std::size_t index) const { return first + index * size; }
};

namespace input {
constexpr std::size_t kState = 1000;
constexpr std::size_t kRequestCount = 1001;
constexpr std::size_t kResponseCount = 1002;
constexpr std::size_t kErrorCount = 1003;
constexpr std::size_t kErrorStatus = 1004;
constexpr std::size_t kErrorCommand = 1005;
constexpr Blocks kCommand0{1012, 14};
constexpr Blocks kCommand3{1236, 26};
constexpr Blocks kErrorRecords{1652, 116};
constexpr Blocks kModuleStatus{2000, 2};  ///< Of command 0, then of command 3.
constexpr Blocks kUserStatus{2100, 1};
constexpr std::size_t kTypeId = 2200;
constexpr std::size_t kName = 2204;
constexpr std::size_t kVersion = 2220;
constexpr std::size_t kThroughSendCount = 2300;
constexpr std::size_t kThroughReceiveCount = 2301;
constexpr std::size_t kThroughErrorCount = 2302;
constexpr std::size_t kThroughLength = 2304;
constexpr std::size_t kThroughData = 2306;
constexpr Blocks kFloats{2600, 20};       ///< The later models' addition: command 3 without status and units.
constexpr Blocks kDeviceStates{3000, 2};  ///< Our own addition.
constexpr std::size_t kSize = kDeviceStates.at(kMaxModules);
}  // namespace input

namespace output {
constexpr std::size_t kStatusReset = 1000;
constexpr std::size_t kAutoPolling = 1002;
constexpr std::size_t kTrigger = 1004;
constexpr std::size_t kTriggerIndex = 1005;
constexpr std::size_t kVendorConfiguration = 1012;  ///< It runs up to the next, and its layout is not published.
constexpr std::size_t kThroughChannel = 3800;
constexpr std::size_t kThroughLength = 3802;
constexpr std::size_t kThroughData = 3804;
constexpr std::size_t kSize = kThroughData + kThroughBytes;
}  // namespace output

/// Within an error record. Each frame follows a byte that holds its length.
namespace record {
constexpr std::size_t kCount = 3;
constexpr Blocks kSent{0, 54};
constexpr Blocks kReceived{54, 56};
constexpr Blocks kTimeMs{110, 4};
}  // namespace record

constexpr std::uint8_t kNoCommand = 255;
constexpr std::uint8_t kThroughIndex = 255;

[[nodiscard]] constexpr std::size_t registers_for(std::size_t bytes) { return (bytes + 1) / 2; }

}  // namespace hartwave::stack::gateway
