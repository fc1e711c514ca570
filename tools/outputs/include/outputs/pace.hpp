#pragma once

namespace hartwave {

/// How an output behaves when it cannot keep up with the input.
enum class Pace {
  kFile,  ///< The input waits, and an error ends the command.
  kPipe,  ///< The input waits while the output works. After an error the output keeps what it can, and tries again.
  kLive,  ///< The same, but the input never waits.
};

}  // namespace hartwave
