#pragma once

#include <cstdio>

namespace hartwave {

/// The name that stands for standard input or output where a file is expected.
constexpr const char* kStandardStream = "-";

[[nodiscard]] bool is_terminal(std::FILE* stream);
[[nodiscard]] bool is_pipe(std::FILE* stream);

/// Discards what is written to standard error while it lives, for other libraries that chatter there. It may be nested.
class MutedStandardError {
 public:
  MutedStandardError();
  MutedStandardError(const MutedStandardError&) = delete;
  MutedStandardError& operator=(const MutedStandardError&) = delete;
  ~MutedStandardError();
};

}  // namespace hartwave
