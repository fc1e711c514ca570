#pragma once

#include <chrono>
#include <cstdio>
#include <string>

#include "hartwave/dsp/time.hpp"

namespace hartwave {

/// The name that stands for standard input or output where a file is expected.
constexpr const char* kStandardStream = "-";

[[nodiscard]] std::string host_name();

/// Whether files that this user creates next to `path` would belong to the owner of `path`.
[[nodiscard]] bool is_own_file(const std::string& path);
[[nodiscard]] bool may_write(const std::string& path);

[[nodiscard]] bool is_terminal(std::FILE* stream);
[[nodiscard]] bool is_pipe(std::FILE* stream);
/// Waits until what was flushed would outlast a power cut. Sets errno if it fails.
[[nodiscard]] bool store_on_disk(std::FILE* stream);

/// While it exists, discards output to standard error, to silence other libraries. It may be nested.
class MutedStandardError {
 public:
  MutedStandardError();
  MutedStandardError(const MutedStandardError&) = delete;
  MutedStandardError& operator=(const MutedStandardError&) = delete;
  ~MutedStandardError();
};

/// The time since it was made, for the loops that have no samples to count.
class WallClock {
 public:
  [[nodiscard]] Time now() const { return Time{std::chrono::steady_clock::now() - start_}; }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace hartwave
