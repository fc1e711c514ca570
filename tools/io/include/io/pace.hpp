#pragma once

namespace hartwave {

/// What an output may do to its input when it cannot keep up.
enum class Pace {
  kFile,  ///< It waits, and an error ends the command.
  kPipe,  ///< It waits while it works. After an error it keeps what it can, and tries again.
  kLive,  ///< The same, but it never waits.
};

}  // namespace hartwave
