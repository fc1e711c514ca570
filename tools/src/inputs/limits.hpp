#pragma once

#include <cstddef>

// Each is far above real use, and keeps memory bounded whatever a file claims. docs/inputs.md lists them.
namespace hartwave::tools {

constexpr double kHighestRecordingRateHz = 1e12;
constexpr int kMostChannels = 1024;
constexpr std::size_t kLongestLineBytes = 65536;

}  // namespace hartwave::tools
