#pragma once

#include <string_view>

/// The layout of Broadcast WAV's "bext" chunk, from EBU Tech 3285. Its date and time are local, with no zone.
namespace hartwave::bext {

constexpr int kOriginatorAt = 256;  ///< After the description.
constexpr int kDateAt = 320;
constexpr int kTimeAt = 330;
constexpr int kSampleCountAt = 338;  ///< Since midnight.
constexpr int kDatesEnd = 346;
constexpr int kSize = 602;

/// Our own description is this and the date in UTC, so that it is right in any zone.
constexpr std::string_view kUtcLabel = "hartwave utc=";

}  // namespace hartwave::bext
