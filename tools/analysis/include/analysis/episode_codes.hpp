#pragma once

#include <string_view>

/// An episode's `code` is a finding's, or one of these.
namespace hartwave::episode {

constexpr std::string_view kAlarm = "alarm";
constexpr std::string_view kDeviceFault = "device-fault";
constexpr std::string_view kInhibited = "inhibited";
constexpr std::string_view kOutOfRange = "out-of-range";
constexpr std::string_view kMoreStatus = "more-status";
constexpr std::string_view kNoReply = "no-reply";
constexpr std::string_view kNoReading = "no-reading";
constexpr std::string_view kDeviceSilent = "device-silent";
constexpr std::string_view kLoopSilent = "loop-silent";
constexpr std::string_view kNotListening = "not-listening";
constexpr std::string_view kUnwatched = "unwatched";

// Moments.
constexpr std::string_view kNewDevice = "new-device";
constexpr std::string_view kRestart = "restart";
constexpr std::string_view kWrite = "write";
constexpr std::string_view kConfigurationChanged = "configuration-changed";
constexpr std::string_view kClockStepped = "clock-stepped";
constexpr std::string_view kInputFlaw = "input-flaw";
constexpr std::string_view kInputNote = "input-note";

}  // namespace hartwave::episode
