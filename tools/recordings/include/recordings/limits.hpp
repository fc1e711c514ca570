#pragma once

#include <cstddef>

// Each is far above real use, and keeps memory bounded whatever a file claims. docs/inputs.md lists them.
namespace hartwave {

constexpr double kHighestRecordingRateHz = 1e12;
constexpr int kMaxChannels = 1024;
/// Each takes a receiver of its own, of about 2 MiB.
constexpr int kMaxDecodedChannels = 256;
/// For a table or a sigrok session.
constexpr int kMaxInstrumentChannels = 64;
constexpr std::size_t kLongestLineBytes = 65536;
/// A table's rows must begin within these.
constexpr std::size_t kMaxHeadLines = 2000;
constexpr std::size_t kMaxHeadBytes = 1U << 20U;
/// What may come before the samples of an audio file on a pipe.
constexpr std::size_t kLongestHeaderBytes = 8U << 20U;
/// A larger sample is damage. Some programs scale floats to the range of 32-bit integers, which is less.
constexpr float kLargestSample = 1e10F;

}  // namespace hartwave
